import { median, rms } from '#numerics';

/** Samples of one quantity. Several traces of one event share their time base. */
export type Trace = Float32Array | Float64Array;

const MEDIAN_OF_NORMAL_SIZE = 0.6745;
const KEPT_SHARE = 0.98;
/** Dropping the largest 2 % of normal values leaves this much of their standard deviation. */
const KEPT_DEVIATION = 0.935;
/** A noiseless trace still needs a finite weight. */
const LEAST_NOISE_SHARE = 1e-4;

/** The standard deviation of values around zero, unmoved by a minority of large ones. */
export function robustDeviation(values: Trace): number {
  return median(values.map(Math.abs)) / MEDIAN_OF_NORMAL_SIZE;
}

/** The white noise of the samples before `to`. Differences ignore the power frequency, and trimming ignores spikes. */
export function whiteNoise(trace: Trace, to: number): number {
  const sizes = new Float64Array(Math.min(to, trace.length) - 1).map((_, n) => Math.abs(trace[n + 1] - trace[n]));
  const kept = sizes.sort().subarray(0, Math.ceil(KEPT_SHARE * sizes.length));
  let swing = 0;
  for (let n = 0; n < trace.length; n++) swing = Math.max(swing, Math.abs(trace[n] - trace[0]));
  return Math.max(rms(kept) / KEPT_DEVIATION / Math.SQRT2, LEAST_NOISE_SHARE * swing, 1e-12);
}

/** The sum of squared standard scores that noise on this many traces passes less than once in ten million samples. */
export function alarmLevel(traceCount: number): number {
  return 30 + 7 * traceCount;
}

/** The median of each three neighbours: it removes a one-sample spike and leaves a rising or falling edge as it is. */
export function withoutSpikes(trace: Trace): Float64Array {
  const cleaned = Float64Array.from(trace);
  for (let n = 1; n < trace.length - 1; n++) {
    const low = Math.min(trace[n - 1], trace[n + 1]);
    const high = Math.max(trace[n - 1], trace[n + 1]);
    cleaned[n] = Math.min(high, Math.max(low, trace[n]));
  }
  return cleaned;
}
