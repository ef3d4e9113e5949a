// Times the first front to a fraction of a sample. It is timed at its foot: dispersion slows a front, and ringing and
// echoes change its top, but none of them moves the instant at which it begins.
import { clamp, dot, mean, rms } from '#numerics';
import { type Trace, whiteNoise } from './noise.js';
import { type Feet, type Ramp, RampFitter } from './ramp-fit.js';
import { type StepAlarm, firstStepAlarm } from './step-alarm.js';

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
const LEAST_QUIET_SAMPLES = 24;
/** The slowest front that is followed to its top. */
const LONGEST_RISE = 160;
const BASE_SAMPLES = 48;
const LEAST_BASE_SAMPLES = 8;
const SLOPE_SAMPLES = 512;
/** A recorder's own filter makes a perfect step rise over about this many samples. */
const SHARP_RISE = 2.6;
const CURVED_RISE = 8;
const LOWER_SHARE = 0.3;
const LOWER_CLARITY = 15;
/** A slower rise must fit better by three standard deviations to be believed. */
const SLOWER_GAIN = 9;
/** A ramp is only roughly the shape of a front: the error in samples, and as a share of a slow rise. */
const SHAPE_ERROR = 0.06;
const SLOW_SHAPE_ERROR = 0.15;

/**
 * The first front, given the index of a strong one. The first may be much the weaker, having crossed junctions
 * that a later wave went round, so `lookBack` samples before the strong one are searched.
 */
export function firstFront(traces: readonly Trace[], strongIndex: number, lookBack: number): Front | undefined {
  const from = Math.max(0, strongIndex - lookBack - QUIET_SAMPLES);
  const quietTo = strongIndex - from - 4;
  if (quietTo < LEAST_QUIET_SAMPLES) return undefined;
  const near = traces.map((trace) => trace.subarray(from, strongIndex + 2 * LONGEST_RISE));
  const searched = near.map((trace) => trace.subarray(0, strongIndex - from + BASE_SAMPLES));
  const noises = searched.map((trace) => whiteNoise(trace, quietTo));
  const alarm = firstStepAlarm(searched, noises, strongIndex - from - lookBack, quietTo);
  const front = alarm && fitFront(near, noises, alarm);
  return front && { ...front, index: from + front.index };
}

function fitFront(traces: readonly Trace[], noises: readonly number[], alarm: StepAlarm): Front | undefined {
  const earliest = Math.max(LEAST_BASE_SAMPLES, alarm.index - 3 * alarm.width - 4);
  const start = Math.max(0, earliest - BASE_SAMPLES - 2 * alarm.width);
  const levelled = traces.map((trace) => withoutTrend(trace, earliest, start));
  const blend = levelled[0].map((_, n) => levelled.reduce((total, trace, k) => total + alarm.weights[k] * trace[n], 0));
  const noise = Math.max(
    rms(blend.subarray(0, earliest - start)),
    Math.hypot(...noises.map((n, k) => n * alarm.weights[k])),
  );
  const fitter = new RampFitter(blend);
  const feet = [earliest - start, alarm.index - start + 1] as const;
  const { ramp, count } = followRise(fitter, blend.length, feet, noise);
  if (!(ramp.height > 0)) return undefined;

  const lower = ramp.rise > CURVED_RISE ? lowerPart(fitter, ramp, count, feet, noise) : ramp;
  const slowRise = Math.max(0, lower.rise - SHARP_RISE);
  const blur = noise / lower.height;
  const fromNoise = Math.hypot(blur * Math.sqrt(lower.rise + 3 * slowRise), 3 * blur ** 2);
  // With no sample on the edge itself, the front may lie anywhere between two.
  const fromShape =
    lower.rise < 1.2 ? 0.3 : SHAPE_ERROR + SLOW_SHAPE_ERROR * Math.sqrt(slowRise * Math.min(slowRise, CURVED_RISE));
  const topSamples = Math.max(1, count - ramp.foot - (2 * ramp.rise) / 3);
  return {
    index: start + lower.foot + (lower.rise - slowRise) / 2,
    // A front that only a wide box could see may have been creeping up for some time.
    uncertaintySamples: Math.hypot(fromNoise, fromShape, (alarm.width / 8) ** 2),
    riseSamples: ramp.rise,
    heights: levelled.map((trace) => new RampFitter(trace.subarray(0, count)).at(count, ramp.foot, ramp.rise).height),
    heightNoises: noises.map((deviation) => deviation * Math.sqrt(1 / topSamples + 1 / ramp.foot)),
  };
}

/** Lengthens the fitted stretch only until it shows the top of the front, so that the next front stays out of it. */
function followRise(fitter: RampFitter, length: number, feet: Feet, noise: number): { ramp: Ramp; count: number } {
  for (let beyond = 2; ; beyond = Math.ceil(1.25 * beyond)) {
    const count = Math.min(length, feet[1] + beyond);
    const sharp = fitter.best(count, feet, SHARP_RISE);
    const free = fitter.best(count, feet, count - feet[0]);
    const ramp = free.explained - sharp.explained > SLOWER_GAIN * noise ** 2 ? free : sharp;
    const wantedTop = Math.max(ramp.rise / 2, clamp(((20 * noise) / ramp.height) ** 2, 2.5, 48));
    if (count - ramp.foot - ramp.rise >= wantedTop || count === length || beyond > LONGEST_RISE) {
      return { ramp, count };
    }
  }
}

/** A slow front bends over, which would pull its foot early, so the foot is taken from as little of it as noise allows. */
function lowerPart(fitter: RampFitter, whole: Ramp, count: number, feet: Feet, noise: number): Ramp {
  const share = Math.max(LOWER_SHARE, (LOWER_CLARITY * noise) / whole.height);
  const lowerCount = Math.min(count, Math.ceil(Math.max(feet[1] + 2, whole.foot + share * whole.rise)));
  const lower = fitter.best(lowerCount, feet, lowerCount - feet[0]);
  const seen = Math.min(lower.rise, lowerCount - lower.foot);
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
