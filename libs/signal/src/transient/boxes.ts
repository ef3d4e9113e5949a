import type { Trace } from './noise.js';

/** Element n is the sum of the samples before n. */
export function runningSum(trace: Trace): Float64Array {
  const sums = new Float64Array(trace.length + 1);
  for (let n = 0; n < trace.length; n++) sums[n + 1] = sums[n] + trace[n];
  return sums;
}

/** Element n is the mean of `width` samples from n on, less that of the `width` before. Zero near the ends. */
export function boxSteps(trace: Trace, width: number): Float64Array {
  const sums = runningSum(trace);
  const steps = new Float64Array(trace.length);
  for (let n = width; n + width <= trace.length; n++) {
    steps[n] = (sums[n + width] - 2 * sums[n] + sums[n - width]) / width;
  }
  return steps;
}

/** Adds the squares of `values` / `noise` to `energy`. */
export function addEnergy(energy: Float64Array, values: Float64Array, noise: number): void {
  for (let n = 0; n < energy.length; n++) energy[n] += (values[n] / noise) ** 2;
}

export function largest(values: Trace): number {
  let most = 0;
  for (let n = 0; n < values.length; n++) if (values[n] > most) most = values[n];
  return most;
}
