/** A stretch of event time, in seconds since 1970. A double holds these to half a microsecond, which orders samples. */
export interface Span {
  startS: number;
  endS: number;
}

/** A block of samples or one frame, with the span that it covers. */
export interface Piece<T> extends Span {
  item: T;
  /** Half a sample or half a frame. Times that differ by less are the same. */
  toleranceS: number;
  /** Of its time and values. It tells a repeat from new data that a clock has given an old time. */
  checksum: number;
}

/** The longest `reorderS`. A piece that is further from the stream is not merely late or early. */
export const MAX_LATE_S = 2;

export function secondsOf(timeNs: bigint): number {
  return Number(timeNs) / 1e9;
}

export function durationOf({ startS, endS }: Span): number {
  return endS - startS;
}

/** 2^32 over the golden ratio, as in Fibonacci hashing. */
const HASH_MULTIPLIER = 0x9e3779b1;
const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** Of a time, to a microsecond, and of one number that stands for the values. It is never zero. */
export function checksumOf(timeS: number, value: number): number {
  float[0] = value || 0;
  return Math.imul((1e6 * timeS) | 0, HASH_MULTIPLIER) ^ floatBits[0] || 1;
}
