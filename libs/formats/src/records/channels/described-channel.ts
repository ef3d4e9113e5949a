import type { AnalogChannel } from '../recording.js';

/** A channel as a file or a device's configuration describes it. A stream's has no samples yet. */
export type DescribedChannel = Pick<AnalogChannel, 'number' | 'name' | 'phase' | 'unit'> &
  Partial<Pick<AnalogChannel, 'column' | 'circuit' | 'values' | 'toPrimary'>>;

/** A record or a device, under the name that messages call it by. */
export interface ChannelSource {
  name: string;
  analog: readonly DescribedChannel[];
  timesS?: Float64Array;
}
