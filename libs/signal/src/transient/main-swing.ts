// Through a real instrument transformer a front rings, and its first swing may be small or of the wrong sign. Averaging
// over a longer time removes the ringing, and leaves the swing that the wave on the line made.
import { dot, mean, median } from '#numerics';
import { boxSteps, firstReaching, largest } from './boxcar.js';
import type { Trace } from './noise.js';

export interface Swing {
  /** The signed height in each trace. */
  heights: number[];
  /** The time over which it was averaged. */
  widthSamples: number;
}

/** Each trial width is this many times the last. */
const WIDTH_RATIO = 1.5;
const SHORTEST_WIDTH = 4;
/** Between the precursors of field records from 230 and 525 kV lines, under 0.1, and their weakest true fronts, 0.25. */
const LEAST_FRACTION = 0.15;

/**
 * Where the main front begins, to within `width` samples before it. A weaker wave ahead of it is a precursor, from a
 * partial discharge or by another line. The traces are searched `reach` samples either side of `around`.
 */
export function mainFrontStart(traces: readonly Trace[], around: number, reach: number, width: number): number {
  const from = Math.max(0, around - reach - 4 * width);
  const steps = traces.map((trace) => {
    const raw = boxSteps(trace.subarray(from, around + reach), width).subarray(width, -width);
    const drift = median(raw.subarray(0, 2 * width));
    return raw.map((step) => step - drift);
  });
  const vectorAt = (n: number): number[] => steps.map((values) => values[n]);
  const sizes = steps[0].map((_, n) => dot(vectorAt(n), vectorAt(n)));
  // A precursor is often on another phase, so only the part that points as the main front does counts.
  const main = vectorAt(sizes.indexOf(largest(sizes)));
  const along = sizes.map((_, n) => Math.abs(dot(vectorAt(n), main)));
  let index = firstReaching(along, LEAST_FRACTION * dot(main, main));
  if (index < 0) return around - width;
  // The step of two boxes reaches this share of its peak 0.85 widths before a sharp front, and 0.45 before a ramp.
  const peak = largest(along.subarray(index, index + width));
  index = firstReaching(along, LEAST_FRACTION * peak, index - width);
  return from + width + index + Math.round(0.3 * width);
}

/** The highest mean of the traces over any time from `onset` on, up to `longestSamples`, against their level before it. */
export function mainSwing(traces: readonly Trace[], onset: number, longestSamples: number): Swing | undefined {
  const from = Math.round(onset);
  let best: Swing | undefined;
  for (let width = SHORTEST_WIDTH; width <= longestSamples && width < from; width = Math.ceil(WIDTH_RATIO * width)) {
    const heights = traces.map(
      (trace) => mean(trace.subarray(from, from + width)) - mean(trace.subarray(from - width, from)),
    );
    if (Math.hypot(...heights) > Math.hypot(...(best?.heights ?? []))) best = { heights, widthSamples: width };
  }
  return best;
}
