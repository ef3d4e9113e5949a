/** A centred moving average. */
export function smooth(samples: Float32Array, width: number): Float32Array {
  const half = Math.floor(width / 2);
  const result = new Float32Array(samples.length);
  let total = 0;
  for (let n = -half; n < samples.length; n++) {
    if (n + half < samples.length) total += samples[n + half];
    if (n - half > 0) total -= samples[n - half - 1];
    if (n >= 0) result[n] = total / (Math.min(samples.length - 1, n + half) - Math.max(0, n - half) + 1);
  }
  return result;
}

/** The largest magnitude in any of the waves, from sample `from` on. */
export function peakOf(waves: readonly Float32Array[], from = 0): number {
  let peak = 0;
  for (const samples of waves)
    for (let n = from; n < samples.length; n++) if (Math.abs(samples[n]) > peak) peak = Math.abs(samples[n]);
  return peak;
}
