// Least squares of y(n) = level + height * clamp((n - onset) / rise, 0, 1). Level and height are linear, so each trial
// of (onset, rise) costs a few running sums. A grid search finds the
// neighbourhood of the minimum, and a pattern search refines it.
import { clamp } from '#numerics';
import { runningSum } from './boxcar.js';

export interface Ramp {
  onset: number;
  rise: number;
  height: number;
  /** The sum of squares that the ramp accounts for. */
  explained: number;
}

/** The earliest and the latest that the onset may be. */
export type OnsetRange = readonly [number, number];

/** These four set only the cost and the resolution of the search, which is far finer than noise allows. */
const GRID_ONSETS = 16;
const GRID_RISE_RATIO = 1.4;
const TOLERANCE_SAMPLES = 0.004;
const MAX_MOVES = 200;
/** Along the onset, along the top, and both together. */
const MOVES = [
  [1, -1],
  [0, 1],
  [1, 0],
  [1, -2],
].flatMap(([onset, rise]) => [
  [onset, rise],
  [-onset, -rise],
]);

export class RampFitter {
  private readonly sums: Float64Array;
  private readonly moments: Float64Array;

  constructor(samples: Float64Array) {
    this.sums = runningSum(samples);
    this.moments = runningSum(samples.map((value, n) => value * n));
  }

  /** The best ramp on the first `count` samples, with its onset within `onsetRange`. */
  best(count: number, onsetRange: OnsetRange, longestRise: number): Ramp {
    let step = (onsetRange[1] - onsetRange[0]) / GRID_ONSETS;
    let best = this.at(count, onsetRange[0], 1);
    for (let onset = onsetRange[0]; onset <= onsetRange[1]; onset += step) {
      for (let rise = 1; rise <= longestRise; rise *= GRID_RISE_RATIO) best = better(best, this.at(count, onset, rise));
    }
    for (let move = 0; step > TOLERANCE_SAMPLES && move < MAX_MOVES; move++) {
      const from = best;
      for (const [alongOnset, alongRise] of MOVES) {
        const onset = clamp(from.onset + alongOnset * step, onsetRange[0], onsetRange[1]);
        best = better(best, this.at(count, onset, clamp(from.rise + alongRise * step, 1, longestRise)));
      }
      if (best === from) step /= 2;
    }
    return best;
  }

  /** The height of a ramp of known shape. */
  at(count: number, onset: number, rise: number): Ramp {
    const { sums, moments } = this;
    const from = Math.min(count, Math.ceil(onset));
    const to = Math.min(count, Math.ceil(onset + rise));
    const [rising, level] = [to - from, count - to];
    const middle = ((from + to - 1) / 2 - onset) / rise;
    const shapeSum = rising * middle + level;
    const shapeSquares = rising * (middle ** 2 + (rising ** 2 - 1) / (12 * rise ** 2)) + level;
    const product = (moments[to] - moments[from] - onset * (sums[to] - sums[from])) / rise + sums[count] - sums[to];
    const covariance = product - (shapeSum * sums[count]) / count;
    const variance = shapeSquares - shapeSum ** 2 / count;
    const height = variance > 1e-9 ? covariance / variance : 0;
    return { onset, rise, height, explained: height * covariance };
  }
}

function better(held: Ramp, trial: Ramp): Ramp {
  return trial.height > 0 && (held.height <= 0 || trial.explained > held.explained * (1 + 1e-12)) ? trial : held;
}
