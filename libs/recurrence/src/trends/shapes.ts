// Two shapes are fitted to daily levels by medians, so that an odd day moves neither:
// a step between two levels at the day that fits best, and a Theil-Sen line.
import { leastBy, mean, median } from '#numerics';
import type { DailyLevel } from './daily-levels.js';

export interface Shape {
  shape: 'step' | 'drift';
  sinceDay: number;
  before: number;
  after: number;
  /** The mean distance of the days from the shape. */
  misfit: number;
  /** Whether the latest days bear it out. */
  lasts: boolean;
}

/** One whole weekly cycle. */
const DAYS_BEFORE_STEP = 7;
/** Longer than a holiday weekend. */
const DAYS_AFTER_STEP = 5;
/** Three weekly cycles, the fewest from which that cycle is estimated. */
const DAYS_OF_DRIFT = 21;

/** Undefined when there are too few days for either. */
export function bestShape(levels: readonly DailyLevel[]): Shape | undefined {
  // A step too young to flag is still tried, or it would be taken for an older one or for a drift.
  const steps = levels.slice(1).map((_, index) => stepAt(levels, index + 1));
  const shapes = levels.length > DAYS_BEFORE_STEP ? [...steps, driftOf(levels)] : [];
  return leastBy(shapes, ({ misfit }) => misfit);
}

function stepAt(levels: readonly DailyLevel[], index: number): Shape {
  const [before, after] = [levels.slice(0, index), levels.slice(index)].map(medianOf);
  const misfit = mean(levels.map(({ value }, at) => Math.abs(value - (at < index ? before : after))));
  const isOld = index >= DAYS_BEFORE_STEP && levels.length - index >= DAYS_AFTER_STEP;
  const lasts = isOld && endsNearer(levels, after, before);
  return { shape: 'step', sinceDay: levels[index].day, before, after, misfit, lasts };
}

function driftOf(levels: readonly DailyLevel[]): Shape {
  const slope = median(
    levels.flatMap((a, at) => levels.slice(at + 1).map((b) => (b.value - a.value) / (b.day - a.day))),
  );
  const sinceDay = levels[0].day;
  const departures = levels.map(({ day, value }) => value - slope * (day - sinceDay));
  const before = median(departures);
  const after = before + slope * (levels[levels.length - 1].day - sinceDay);
  const misfit = mean(departures.map((value) => Math.abs(value - before)));
  const lasts = levels.length >= DAYS_OF_DRIFT && endsNearer(levels, after, before);
  return { shape: 'drift', sinceDay, before, after, misfit, lasts };
}

function endsNearer(levels: readonly DailyLevel[], after: number, before: number): boolean {
  const latest = medianOf(levels.slice(-DAYS_AFTER_STEP));
  return Math.abs(latest - after) < Math.abs(latest - before);
}

function medianOf(levels: readonly DailyLevel[]): number {
  return median(levels.map(({ value }) => value));
}
