// Narrow boxes see a steep front at once; wide ones see a weak or slow front that no single sample shows.
import { mean } from '#numerics';
import {
  DEPARTURE_WIDTHS,
  addEnergy,
  departureNoise,
  departuresOf,
  firstReaching,
  largest,
  runningSum,
} from './boxes.js';
import { type Trace, alarmLevel, robustDeviation, withoutSpikes } from './noise.js';

export interface StepAlarm {
  /** The sample at which the evidence sufficed. The front began within about `width` samples before it. */
  index: number;
  width: number;
  /** Weights that sum the traces into the one that shows this front best, rising. */
  weights: number[];
}

const WIDTHS = [2, 4, 8, 16, 32];
/** Ripple and crosstalk ahead of a large front stay below this share of it. */
const LEAST_SHARE = 0.04;

/** The earliest alarm from sample `from` on. The samples before `quietTo` are mostly noise. */
export function firstStepAlarm(
  traces: readonly Trace[],
  whiteNoises: readonly number[],
  from: number,
  quietTo: number,
): StepAlarm | undefined {
  const sums = traces.map((trace) => runningSum(withoutSpikes(trace)));
  let first: StepAlarm | undefined;
  let strongest = 0;
  for (const width of WIDTHS) {
    const span = DEPARTURE_WIDTHS * width;
    if (span >= quietTo) break;
    const departures = sums.map((sum) => departuresOf(sum, width));
    const noises = departures.map((values, trace) =>
      Math.max(robustDeviation(values.subarray(span, quietTo)), departureNoise(whiteNoises[trace], width)),
    );
    const energy = new Float64Array(traces[0].length);
    departures.forEach((values, trace) => addEnergy(energy, values, noises[trace]));
    // A wide box all but misses a front that is only a spike, so the narrower boxes' view of it counts too.
    const perEnergy = mean(noises.map((noise, trace) => noise / whiteNoises[trace])) ** 2;
    strongest = Math.max(strongest, perEnergy * largest(energy));
    const level = Math.max(alarmLevel(traces.length), (LEAST_SHARE ** 2 * strongest) / perEnergy);
    const index = firstReaching(energy, level, from);
    if (index < 0 || (first && index >= first.index)) continue;
    const risen = Math.min(energy.length - 1, index + width / 2);
    first = { index, width, weights: departures.map((values, trace) => values[risen] / noises[trace] ** 2) };
  }
  return first;
}
