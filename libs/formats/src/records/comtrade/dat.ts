export interface RawSamples {
  /** NaN where a row has none. */
  stamps: Float64Array;
  /** By analog channel, unscaled. */
  columns: Float64Array[];
}

/** A data file. Its rows are counted before any is read, so that a header's claim allocates nothing. */
export interface Dat {
  rows: number;
  read(sampleCount: number): RawSamples;
}

export function allocate(sampleCount: number, analogCount: number): RawSamples {
  const column = (): Float64Array => new Float64Array(sampleCount);
  return { stamps: column(), columns: Array.from({ length: analogCount }, column) };
}
