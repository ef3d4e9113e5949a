/** Exponential back-off: the wait starts at `firstMs`, and doubles with each failure up to `longestMs`. */
export interface Backoff {
  firstMs: number;
  longestMs: number;
}

/** @param retries Those that have failed in a row since the first attempt did. */
export function backoffMs({ firstMs, longestMs }: Backoff, retries: number): number {
  return Math.min(firstMs * 2 ** retries, longestMs);
}
