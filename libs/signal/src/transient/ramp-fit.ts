// Least squares of y(n) = level + height * clamp((n - foot) / rise, 0, 1). Level and height are linear, so each trial
// of (foot, rise) costs a few running sums. A grid finds the valley and a shrinking pattern search its floor.
import { clamp } from '#numerics';
import { runningSum } from './boxes.js';

export interface Ramp {
  foot: number;
  rise: number;
  height: number;
  /** The sum of squares that the ramp accounts for. */
  explained: number;
}

/** The earliest and the latest that the foot may be. */
export type Feet = readonly [number, number];

const GRID_FEET = 16;
const GRID_RISE_RATIO = 1.4;
const SETTLED_SAMPLES = 0.004;
const MOST_MOVES = 200;
/** Along the foot, along the top, and both together. */
const MOVES = [
  [1, -1],
  [0, 1],
  [1, 0],
  [1, -2],
].flatMap(([foot, rise]) => [
  [foot, rise],
  [-foot, -rise],
]);

export class RampFitter {
  private readonly sums: Float64Array;
  private readonly moments: Float64Array;

  constructor(samples: Float64Array) {
    this.sums = runningSum(samples);
    this.moments = runningSum(samples.map((value, n) => value * n));
  }

  /** The best ramp on the first `count` samples, with its foot within `feet`. */
  best(count: number, feet: Feet, longestRise: number): Ramp {
    let step = (feet[1] - feet[0]) / GRID_FEET;
    let best = this.at(count, feet[0], 1);
    for (let foot = feet[0]; foot <= feet[1]; foot += step) {
      for (let rise = 1; rise <= longestRise; rise *= GRID_RISE_RATIO) best = better(best, this.at(count, foot, rise));
    }
    for (let move = 0; step > SETTLED_SAMPLES && move < MOST_MOVES; move++) {
      const from = best;
      for (const [alongFoot, alongRise] of MOVES) {
        const foot = clamp(from.foot + alongFoot * step, feet[0], feet[1]);
        best = better(best, this.at(count, foot, clamp(from.rise + alongRise * step, 1, longestRise)));
      }
      if (best === from) step /= 2;
    }
    return best;
  }

  /** The height of a ramp of known shape. */
  at(count: number, foot: number, rise: number): Ramp {
    const { sums, moments } = this;
    const from = Math.min(count, Math.ceil(foot));
    const to = Math.min(count, Math.ceil(foot + rise));
    const [rising, level] = [to - from, count - to];
    const middle = ((from + to - 1) / 2 - foot) / rise;
    const shapeSum = rising * middle + level;
    const shapeSquares = rising * (middle ** 2 + (rising ** 2 - 1) / (12 * rise ** 2)) + level;
    const product = (moments[to] - moments[from] - foot * (sums[to] - sums[from])) / rise + sums[count] - sums[to];
    const covariance = product - (shapeSum * sums[count]) / count;
    const variance = shapeSquares - shapeSum ** 2 / count;
    const height = variance > 1e-9 ? covariance / variance : 0;
    return { foot, rise, height, explained: height * covariance };
  }
}

function better(held: Ramp, trial: Ramp): Ramp {
  return trial.height > 0 && (held.height <= 0 || trial.explained > held.explained * (1 + 1e-12)) ? trial : held;
}
