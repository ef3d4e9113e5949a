// Constants with no derivation beside them are empirical: they suit simulated wavefronts. They have not been
// fitted to field records.
import { median } from '#numerics';
import { boxSteps } from './boxcar.js';
import type { Front } from './first-front.js';
import { type Trace, robustDeviation } from './noise.js';

export interface Echo {
  /** Fractional samples after the first front. */
  delaySamples: number;
  /** As a signed share of the first front's height. */
  height: number;
  /** The standard deviation of its delay that is due to its unknown shape. `atOnsets` sets it. */
  uncertaintySamples?: number;
  /** It starts with a smaller swing, of the opposite sign to `height`. */
  turned?: boolean;
}

export interface EchoTrain {
  echoes: Echo[];
  /** A lower echo would have gone unnoticed. */
  leastHeight: number;
  /** A front hides lower ones for this long, and fronts closer than half of it merge. */
  shadowSamples: number;
  /** The first front fell straight back, as the current into a bus's capacitance does. */
  spiked: boolean;
  /** How long after the first front the trace was searched. */
  spanSamples: number;
}

const NOISE_MARGIN = 4.5;
const MIN_HEIGHT = 0.04;
const QUIET_SAMPLES = 1024;
const SHADOW_WIDTHS = 3;
/** A bus's capacitance reflects a front as a short circuit would, then swings back by up to this many times as much. */
const MAX_BACKSWING = 3.5;
const SPIKE_BACKSWING = 0.8;
const RAMP_FRACTION = 0.5;

/**
 * The fronts that follow the first within `spanSamples`. Ringing dies away, so each of its swings is lower than the one
 * before: a swing counts as a front only when it is the steepest for some time.
 */
export function findEchoes(trace: Trace, first: Front, spanSamples: number): EchoTrain | undefined {
  const width = Math.max(3, Math.round(first.riseSamples));
  const from = Math.max(0, Math.floor(first.index) - QUIET_SAMPLES);
  const raw = boxSteps(trace.subarray(from, Math.ceil(first.index + spanSamples) + 3 * width), width);
  const onset = Math.floor(first.index) - from;
  if (onset < 4 * width) return undefined;
  const drift = median(raw.subarray(width, onset - 2 * width));
  const steps = raw.map((step) => step - drift);
  let top = onset;
  while (Math.abs(steps[top + 1]) > Math.abs(steps[top])) top++;
  const noise = robustDeviation(steps.subarray(width, onset - 2 * width));
  const leastHeight = Math.max(MIN_HEIGHT, (NOISE_MARGIN * noise) / Math.abs(steps[top]));
  if (!(leastHeight < 1)) return undefined;
  // A current through an inductance has no front, only a ramp that its echoes bend.
  if (median(steps.subarray(top + 2 * width, top + 5 * width)) / steps[top] > RAMP_FRACTION) return undefined;

  const shadowSamples = SHADOW_WIDTHS * width;
  const spiked = steps.subarray(top, top + shadowSamples).some((step) => step / steps[top] < -SPIKE_BACKSWING);
  const sizes = steps.map(Math.abs);
  const echoes: Echo[] = [];
  let last = { index: top, height: 1 };
  for (let n = top + width; n < steps.length - 2 * width; n++) {
    if (sizes[n] < leastHeight * sizes[top] || sizes[n] <= sizes[n - 1] || sizes[n] < sizes[n + 1]) continue;
    if (sizes.subarray(Math.max(0, n - shadowSamples), n).some((size) => size > sizes[n])) continue;
    // The slow tail of an earlier front is no part of this one.
    const tail = Math.max(0, steps[n - 2 * width] / steps[n]);
    const height = ((1 - tail) * steps[n]) / steps[top];
    const ratio = height / last.height;
    // Each further bounce off a capacitance adds a swing, and shrinks the leading one.
    const isBackswing = n - last.index < shadowSamples && (spiked || (ratio < 0 && ratio > -MAX_BACKSWING));
    if (Math.abs(height) < leastHeight || isBackswing) continue;
    echoes.push({ delaySamples: halfWayUp(steps, n) - halfWayUp(steps, top), height });
    last = { index: n, height };
  }
  return { echoes, spiked, leastHeight, shadowSamples, spanSamples: steps.length - 2 * width - top };
}

/** An echo has travelled farther and is slower, which delays its peak more than its leading flank. */
function halfWayUp(steps: Float64Array, peak: number): number {
  const fraction = (n: number): number => steps[n] / steps[peak];
  let n = peak;
  while (fraction(n - 1) > 0.5 && fraction(n - 1) <= fraction(n)) n--;
  return fraction(n - 1) > 0.5 ? n : n - (fraction(n) - 0.5) / (fraction(n) - fraction(n - 1));
}
