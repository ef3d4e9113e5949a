import { median, rms } from '#numerics';

/** Samples of one quantity. Several traces of one event share their time base. */
export type Trace = Float32Array | Float64Array;

/** The median of |x| for a standard normal x. */
const NORMAL_MEDIAN_ABSOLUTE = 0.6745;
/** Enough for a deviation within 5 %. */
const MAX_RANKED = 512;
const MAX_SCANNED = 4096;
const KEPT_FRACTION = 0.98;
/** Dropping the largest 2 % of normal values leaves this much of their standard deviation. */
const KEPT_DEVIATION = 0.935;
/** A noiseless trace still needs a finite weight. */
const MIN_NOISE_FRACTION = 1e-4;

/** The standard deviation of values around zero, unmoved by a minority of large ones. */
export function robustDeviation(values: Trace): number {
  const stride = Math.ceil(values.length / MAX_RANKED);
  const sizes = new Float64Array(Math.ceil(values.length / stride) || 0);
  for (let k = 0; k < sizes.length; k++) sizes[k] = Math.abs(values[k * stride]);
  return median(sizes) / NORMAL_MEDIAN_ABSOLUTE;
}

/** The white noise of the samples before `to`. Differences ignore the power frequency, and trimming ignores spikes. */
export function whiteNoise(trace: Trace, to: number): number {
  const count = Math.min(to, trace.length) - 1;
  const stride = Math.ceil(count / MAX_RANKED);
  const sizes = new Float64Array(Math.ceil(count / stride) || 0);
  for (let k = 0; k < sizes.length; k++) sizes[k] = Math.abs(trace[k * stride + 1] - trace[k * stride]);
  const kept = sizes.sort().subarray(0, Math.ceil(KEPT_FRACTION * sizes.length));
  let swing = 0;
  for (let n = 0, step = Math.ceil(trace.length / MAX_SCANNED); n < trace.length; n += step) {
    const apart = Math.abs(trace[n] - trace[0]);
    if (apart > swing) swing = apart;
  }
  return Math.max(rms(kept) / KEPT_DEVIATION / Math.SQRT2, MIN_NOISE_FRACTION * swing, 1e-12);
}

/** The sum of squared standard scores that noise on this many traces passes less than once in ten million samples. */
export function detectionThreshold(traceCount: number): number {
  return 30 + 7 * traceCount;
}

/** The median of each three neighbours: it removes a one-sample spike and leaves a rising or falling edge as it is. */
export function withoutSpikes(trace: Trace, cleaned = new Float64Array(trace.length)): Float64Array {
  cleaned.set(trace);
  let before = cleaned[0];
  for (let n = 1; n < trace.length - 1; n++) {
    const own = cleaned[n];
    const middle = (before + cleaned[n + 1]) / 2;
    const reach = Math.abs(before - middle);
    // Clamps without comparing, since a branch on noise is mispredicted half the time.
    cleaned[n] = middle + (Math.abs(own - middle + reach) - Math.abs(own - middle - reach)) / 2;
    before = own;
  }
  return cleaned;
}
