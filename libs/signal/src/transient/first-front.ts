// Times the first front to a fraction of a sample. It is timed at its onset: dispersion slows a front, and ringing and
// echoes change its top, but none of them moves the instant at which it begins.
//
// Constants with no derivation beside them are empirical: they suit simulated wavefronts. They have not been
// fitted to field records.
import { clamp, dot, mean, rms } from '#numerics';
import { type Trace, whiteNoise } from './noise.js';
import { type OnsetRange, type Ramp, RampFitter } from './ramp-fit.js';
import { type StepDetection, detectFirstStep } from './step-detector.js';

export interface Front {
  /** The fractional sample at which it arrived. */
  index: number;
  /** One standard deviation of `index`. */
  uncertaintySamples: number;
  riseSamples: number;
  /** The signed height in each trace. */
  heights: number[];
  /** The standard deviation of each height. */
  heightNoises: number[];
}

/** The samples before the strong front in which the noise is measured, beyond those that are searched. */
const QUIET_SAMPLES = 1024;
const MIN_QUIET_SAMPLES = 24;
/** The slowest front that is followed to its top. */
const LONGEST_RISE = 160;
const BASE_SAMPLES = 48;
const MIN_BASE_SAMPLES = 8;
const SLOPE_SAMPLES = 512;
/** A recorder's own filter makes a perfect step rise over about this many samples. */
const SHARP_RISE = 2.6;
const CURVED_RISE = 8;
const LOWER_FRACTION = 0.3;
const LOWER_SIGNAL_TO_NOISE = 15;
/** A slower rise is accepted if it lowers chi-square by this much: three standard deviations, squared. */
const SLOWER_GAIN = 9;
/** A ramp is only roughly the shape of a front: the error in samples, and as a share of a slow rise. */
const SHAPE_ERROR = 0.06;
const SLOW_SHAPE_ERROR = 0.15;
const MAX_DETECTIONS = 8;

/**
 * The first front, given the index of a strong one. The first may be much the weaker, having crossed junctions
 * that a later wave went round, so `lookBack` samples before the strong one are searched.
 */
export function firstFront(traces: readonly Trace[], strongIndex: number, lookBack: number): Front | undefined {
  const from = Math.max(0, strongIndex - lookBack - QUIET_SAMPLES);
  const quietTo = strongIndex - from - 4;
  if (quietTo < MIN_QUIET_SAMPLES) return undefined;
  const near = traces.map((trace) => trace.subarray(from, strongIndex + 2 * LONGEST_RISE));
  const searched = near.map((trace) => trace.subarray(0, strongIndex - from + BASE_SAMPLES));
  const noises = searched.map((trace) => whiteNoise(trace, quietTo));
  // A detection that no ramp fits is ripple, and the search goes on behind it.
  for (let tries = 0, searchFrom = strongIndex - from - lookBack; tries < MAX_DETECTIONS; tries++) {
    const detection = detectFirstStep(searched, noises, searchFrom, quietTo);
    if (!detection) break;
    const front = fitFront(near, noises, detection);
    if (front) return { ...front, index: from + front.index };
    searchFrom = detection.index + detection.width;
  }
  return undefined;
}

function fitFront(traces: readonly Trace[], noises: readonly number[], detection: StepDetection): Front | undefined {
  const earliest = Math.max(MIN_BASE_SAMPLES, detection.index - 3 * detection.width - 4);
  const start = Math.max(0, earliest - BASE_SAMPLES - 2 * detection.width);
  const levelled = traces.map((trace) => withoutTrend(trace, earliest, start));
  const blend = levelled[0].map((_, n) =>
    levelled.reduce((total, trace, k) => total + detection.weights[k] * trace[n], 0),
  );
  const noise = Math.max(
    rms(blend.subarray(0, earliest - start)),
    Math.hypot(...noises.map((n, k) => n * detection.weights[k])),
  );
  const fitter = new RampFitter(blend);
  const onsetRange = [earliest - start, detection.index - start + 1] as const;
  const { ramp, count } = followRise(fitter, blend.length, onsetRange, noise);
  if (!(ramp.height > 0)) return undefined;

  const lower = ramp.rise > CURVED_RISE ? lowerPart(fitter, ramp, count, onsetRange, noise) : ramp;
  const slowRise = Math.max(0, lower.rise - SHARP_RISE);
  const blur = noise / lower.height;
  const fromNoise = Math.hypot(blur * Math.sqrt(lower.rise + 3 * slowRise), 3 * blur ** 2);
  // With no sample on the edge itself, the front may lie anywhere between two.
  const fromShape =
    lower.rise < 1.2 ? 0.3 : SHAPE_ERROR + SLOW_SHAPE_ERROR * Math.sqrt(slowRise * Math.min(slowRise, CURVED_RISE));
  const topSamples = Math.max(1, count - ramp.onset - (2 * ramp.rise) / 3);
  return {
    index: start + lower.onset + (lower.rise - slowRise) / 2,
    // A front that only a wide boxcar detects is slow, so its onset is less certain.
    uncertaintySamples: Math.hypot(fromNoise, fromShape, (detection.width / 8) ** 2),
    riseSamples: ramp.rise,
    heights: levelled.map((trace) => new RampFitter(trace.subarray(0, count)).at(count, ramp.onset, ramp.rise).height),
    heightNoises: noises.map((deviation) => deviation * Math.sqrt(1 / topSamples + 1 / ramp.onset)),
  };
}

/** Lengthens the fitted window only until it shows the top of the front, so that the next front stays out of it. */
function followRise(
  fitter: RampFitter,
  length: number,
  onsetRange: OnsetRange,
  noise: number,
): { ramp: Ramp; count: number } {
  for (let beyond = 2; ; beyond = Math.ceil(1.25 * beyond)) {
    const count = Math.min(length, onsetRange[1] + beyond);
    const sharp = fitter.best(count, onsetRange, SHARP_RISE);
    const free = fitter.best(count, onsetRange, count - onsetRange[0]);
    const ramp = free.explained - sharp.explained > SLOWER_GAIN * noise ** 2 ? free : sharp;
    const wantedTop = Math.max(ramp.rise / 2, clamp(((20 * noise) / ramp.height) ** 2, 2.5, 48));
    if (count - ramp.onset - ramp.rise >= wantedTop || count === length || beyond > LONGEST_RISE) {
      return { ramp, count };
    }
  }
}

/**
 * A slow front bends over, which would pull its onset early, so the onset is taken from as little of it as noise
 * allows.
 */
function lowerPart(fitter: RampFitter, whole: Ramp, count: number, onsetRange: OnsetRange, noise: number): Ramp {
  const fraction = Math.max(LOWER_FRACTION, (LOWER_SIGNAL_TO_NOISE * noise) / whole.height);
  const lowerCount = Math.min(count, Math.ceil(Math.max(onsetRange[1] + 2, whole.onset + fraction * whole.rise)));
  const lower = fitter.best(lowerCount, onsetRange, lowerCount - onsetRange[0]);
  const seen = Math.min(lower.rise, lowerCount - lower.onset);
  return lower.height > 0 ? { ...lower, rise: seen, height: (lower.height * seen) / lower.rise } : whole;
}

/** The samples from `from` on, less the straight line that the power-frequency wave draws before sample `to`. */
function withoutTrend(trace: Trace, to: number, from: number): Float64Array {
  const before = trace.subarray(Math.max(0, to - SLOPE_SAMPLES), to);
  const centre = to - (before.length + 1) / 2;
  const offsets = new Float64Array(before.length).map((_, n) => n - (before.length - 1) / 2);
  const [level, slope] = [mean(before), dot(offsets, before) / dot(offsets, offsets)];
  return new Float64Array(trace.subarray(from)).map((value, n) => value - level - slope * (from + n - centre));
}
