import { BoundedMap, type ChannelName, type Waveform } from '#domain';

/** A block whose channels can be walked without looking each up by its name. */
export interface RowBlock extends Waveform {
  /** Blocks with the same channels in the same order usually have the very same array. */
  names: readonly ChannelName[];
  rows: Float32Array[];
}

/** A fleet has few kinds of device. */
const knownNames = new BoundedMap<string, readonly ChannelName[]>(64);
let latestNames: readonly ChannelName[] = [];

export function withRows({ startNs, rateHz, synchronised, channels }: Waveform): RowBlock {
  const rows: Float32Array[] = [];
  let isAsLatest = true;
  for (const name in channels) {
    isAsLatest &&= name === latestNames[rows.length];
    rows.push(channels[name as ChannelName]!);
  }
  if (!isAsLatest || rows.length !== latestNames.length) {
    const names = Object.keys(channels) as ChannelName[];
    latestNames = knownNames.getOrCreate(String(names), () => names);
  }
  return { startNs, rateHz, synchronised, channels, names: latestNames, rows };
}
