// Moving averages (boxcars) of several widths. A narrow one detects a steep front at once; a wide one
// detects a weak or slow front that no single sample shows.
//
// Constants with no derivation beside them are empirical: they suit simulated wavefronts. They have not been
// fitted to field records.
import { mean } from '#numerics';
import {
  PREDICTION_WIDTHS,
  addEnergy,
  predictionErrorNoise,
  predictionErrorsOf,
  firstReaching,
  largest,
  runningSum,
} from './boxcar.js';
import { type Trace, detectionThreshold, robustDeviation, withoutSpikes } from './noise.js';

export interface StepDetection {
  /** The sample at which the evidence sufficed. The front began within about `width` samples before it. */
  index: number;
  width: number;
  /** Weights that sum the traces into the one that shows this front best, rising. */
  weights: number[];
}

const WIDTHS = [2, 4, 8, 16, 32];
/** Ripple and crosstalk ahead of a large front stay below this share of it. */
const MIN_FRACTION = 0.04;

/** The earliest detection from sample `from` on. The samples before `quietTo` are mostly noise. */
export function detectFirstStep(
  traces: readonly Trace[],
  whiteNoises: readonly number[],
  from: number,
  quietTo: number,
): StepDetection | undefined {
  const sums = traces.map((trace) => runningSum(withoutSpikes(trace)));
  let first: StepDetection | undefined;
  let strongest = 0;
  for (const width of WIDTHS) {
    const span = PREDICTION_WIDTHS * width;
    if (span >= quietTo) break;
    const errors = sums.map((sum) => predictionErrorsOf(sum, width));
    const noises = errors.map((values, trace) =>
      Math.max(robustDeviation(values.subarray(span, quietTo)), predictionErrorNoise(whiteNoises[trace], width)),
    );
    const energy = new Float64Array(traces[0].length);
    errors.forEach((values, trace) => addEnergy(energy, values, noises[trace]));
    // A wide box all but misses a front that is only a spike, so the narrower boxes' view of it counts too.
    const perEnergy = mean(noises.map((noise, trace) => noise / whiteNoises[trace])) ** 2;
    strongest = Math.max(strongest, perEnergy * largest(energy));
    const level = Math.max(detectionThreshold(traces.length), (MIN_FRACTION ** 2 * strongest) / perEnergy);
    const index = firstReaching(energy, level, from);
    if (index < 0 || (first && index >= first.index)) continue;
    const risen = Math.min(energy.length - 1, index + width / 2);
    first = { index, width, weights: errors.map((values, trace) => values[risen] / noises[trace] ** 2) };
  }
  return first;
}
