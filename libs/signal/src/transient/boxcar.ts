import type { Trace } from './noise.js';

/** The length of each of the two boxes that predict the next, in widths. Longer ones add less noise. */
const BASE_WIDTHS = 4;
/** A prediction error looks at this many widths of samples. */
export const PREDICTION_WIDTHS = 2 * BASE_WIDTHS + 1;
/** The line is extrapolated from the centre of the nearer box to that of the last: 4 / 2 + 1 / 2 widths. */
const REACH = 2.5 / BASE_WIDTHS;
/** An empirical margin for the three-point median filter, after which the noise is no longer white. */
const SPIKE_FILTER_GAIN = 1.1;

/**
 * Element n is the mean of the `width` samples up to n, less the straight line through two longer boxes before them.
 * The slope of the power-frequency wave thus drops out. Takes a `runningSum`.
 */
export function predictionErrorsOf(sums: Float64Array, width: number): Float64Array {
  const errors = new Float64Array(sums.length - 1);
  for (let n = PREDICTION_WIDTHS * width - 1; n < errors.length; n++)
    errors[n] = predictionErrorAt(sums, width, n) / width;
  return errors;
}

/** Adds the squares of the errors over their noise to `energy`, whose elements are `stride` samples apart. */
export function addPredictionErrorEnergy(
  energy: Float64Array,
  stride: number,
  sums: Float64Array,
  width: number,
  noise: number,
): void {
  const weight = (noise * width) ** -2;
  for (let k = Math.ceil((PREDICTION_WIDTHS * width) / stride); k < energy.length; k++) {
    const error = predictionErrorAt(sums, width, k * stride);
    energy[k] += weight * error * error;
  }
}

/** Times `width`. */
function predictionErrorAt(sums: Float64Array, width: number, n: number): number {
  const start = n + 1 - width;
  const base = BASE_WIDTHS * width;
  const nearer = sums[start] - sums[start - base];
  const farther = sums[start - base] - sums[start - 2 * base];
  return sums[n + 1] - sums[start] - (nearer + REACH * (nearer - farther)) / BASE_WIDTHS;
}

export function predictionErrorNoise(whiteNoise: number, width: number): number {
  return SPIKE_FILTER_GAIN * whiteNoise * Math.sqrt((1 + ((1 + REACH) ** 2 + REACH ** 2) / BASE_WIDTHS) / width);
}

/** Element n is the sum of the samples before n. */
export function runningSum(trace: Trace, sums = new Float64Array(trace.length + 1)): Float64Array {
  let total = 0;
  for (let n = 0; n < trace.length; n++) sums[n + 1] = total += trace[n];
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
  const weight = noise ** -2;
  for (let n = 0; n < energy.length; n++) energy[n] += weight * values[n] * values[n];
}

/** The first index from `from` on at which the values reach `level`, or -1. */
export function firstReaching(values: Float64Array, level: number, from = 0): number {
  for (let n = Math.max(0, from); n < values.length; n++) if (values[n] >= level) return n;
  return -1;
}

export function largest(values: Trace): number {
  let most = 0;
  for (let n = 0; n < values.length; n++) if (values[n] > most) most = values[n];
  return most;
}
