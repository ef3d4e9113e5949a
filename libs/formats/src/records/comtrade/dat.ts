import type { StatusChannel } from '#domain';
import { statusChannel } from '../status-channels.js';
import type { Cfg } from './cfg.js';

export interface RawSamples {
  /** NaN where a row has none. */
  stamps: Float64Array;
  /** By analog channel, unscaled. */
  columns: Float64Array[];
  /** With row numbers for the times of their changes. */
  status: StatusChannel[];
}

/** A data file. Its rows are counted before any is read, so that a header's claim allocates nothing. */
export interface Dat {
  rows: number;
  read(sampleCount: number): RawSamples;
}

export function allocate(sampleCount: number, { analog, statusNames }: Cfg): RawSamples {
  const column = (): Float64Array => new Float64Array(sampleCount);
  return { stamps: column(), columns: analog.map(column), status: statusNames.map(statusChannel) };
}
