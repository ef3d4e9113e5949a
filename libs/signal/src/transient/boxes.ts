import type { Trace } from './noise.js';

const BASE_WIDTHS = 4;
/** A departure looks at this many widths of samples. */
export const DEPARTURE_WIDTHS = 2 * BASE_WIDTHS + 1;
/** The line is carried 2.5 widths past the centre of the nearer box. */
const REACH = 2.5 / BASE_WIDTHS;
const SPIKE_FILTER_GAIN = 1.1;

/**
 * Element n is the mean of the `width` samples up to n, less the straight line through two longer boxes before them.
 * The slope of the power-frequency wave thus drops out. Takes a `runningSum`.
 */
export function departuresOf(sums: Float64Array, width: number): Float64Array {
  const base = BASE_WIDTHS * width;
  const departures = new Float64Array(sums.length - 1);
  for (let start = 2 * base; start + width < sums.length; start++) {
    const nearer = (sums[start] - sums[start - base]) / base;
    const farther = (sums[start - base] - sums[start - 2 * base]) / base;
    departures[start + width - 1] = (sums[start + width] - sums[start]) / width - nearer - REACH * (nearer - farther);
  }
  return departures;
}

export function departureNoise(whiteNoise: number, width: number): number {
  return SPIKE_FILTER_GAIN * whiteNoise * Math.sqrt((1 + ((1 + REACH) ** 2 + REACH ** 2) / BASE_WIDTHS) / width);
}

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
