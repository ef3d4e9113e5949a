import { InputError } from '#domain';
import { RECORD_LIMITS, type AnalogChannel, type Recording } from './recording.js';

/** Slower stretches hold RMS values or too little of the wave to rebuild it. */
const SLOWEST_WAVEFORM_HZ = 390;
/** Four samples a cycle of 50 Hz, less a margin. A record that is nowhere faster may be a relay's filtered report. */
const SLOWEST_FILTERED_HZ = 190;
const FASTEST_HZ = 1e10;
/** Times this close to an even grid, in samples, are that grid with rounded stamps. */
const ROUNDING_SAMPLES = 0.1;
/** Coarser stamps could not be told from a dropped sample. */
const COARSEST_STAMP_SAMPLES = 0.8;
/** Gaps may swell a record only this much. */
const MOST_GROWTH = 100;
/** A step this many times longer than both of its neighbours is a gap, not a change of rate. */
const GAP_RATIO = 1.5;
/** A variable-step simulator's few tiny steps must not set the rate. */
const FASTEST_FRACTION = 0.02;

/** Evenly spaced instants over the part of a record that holds waveforms. */
export interface EvenGrid {
  firstS: number;
  rateHz: number;
  count: number;
  /** The record's own samples lie on it. */
  exact: boolean;
  /** For each sample, whether the wave can be followed from it to the next. */
  joined: Uint8Array;
  warnings: string[];
}

/** Rounded stamps stray from the grid by no more than their steps differ; a drifting rate strays further. */
function isEven(timesS: Float64Array, from: number, to: number): boolean {
  const stepS = (timesS[to] - timesS[from]) / (to - from);
  let [shortestS, longestS, strayS] = [Infinity, 0, 0];
  for (let index = from + 1; index <= to; index++) {
    shortestS = Math.min(shortestS, timesS[index] - timesS[index - 1]);
    longestS = Math.max(longestS, timesS[index] - timesS[index - 1]);
    strayS = Math.max(strayS, Math.abs(timesS[index] - timesS[from] - (index - from) * stepS));
  }
  const resolutionS = longestS - shortestS;
  return strayS <= Math.max(ROUNDING_SAMPLES * stepS, resolutionS < COARSEST_STAMP_SAMPLES * stepS ? resolutionS : 0);
}

/** The mean of the steps near the shortest, which averages out rounded stamps. */
function fastestStepS(stepsS: Float64Array): number {
  const sorted = stepsS.toSorted();
  const shortS = sorted[Math.floor(FASTEST_FRACTION * sorted.length)];
  const near = sorted.filter((stepS) => stepS >= shortS / 1.2 && stepS <= shortS * 1.2);
  return near.reduce((sum, stepS) => sum + stepS, 0) / near.length;
}

export function evenGrid({ timesS, analog, name }: Recording): EvenGrid {
  const stepsS = timesS.subarray(1).map((timeS, index) => timeS - timesS[index]);
  const evenThroughout = isEven(timesS, 0, stepsS.length);
  // RMS values, which some recorders write at such rates, are never negative.
  const alternates = ({ values }: AnalogChannel): boolean =>
    values.filter((value) => value < 0).length > values.length / 4;
  const isSlow = stepsS.every((stepS) => stepS > 1 / SLOWEST_WAVEFORM_HZ) && analog.some(alternates);
  const slowestHz = isSlow ? SLOWEST_FILTERED_HZ : SLOWEST_WAVEFORM_HZ;
  const joined = Uint8Array.from(stepsS, (stepS, index) => {
    const isGap = stepS > GAP_RATIO * Math.max(stepsS[index - 1] ?? 0, stepsS[index + 1] ?? 0) && !evenThroughout;
    return Number(stepS <= 1 / slowestHz && stepS >= 1 / FASTEST_HZ && !isGap);
  });
  const [from, to] = [joined.indexOf(1), joined.lastIndexOf(1) + 1];
  if (from < 0)
    throw new InputError(
      'the record holds no waveform: that takes four samples a cycle or more, and not RMS values',
      name,
    );
  const spanS = timesS[to] - timesS[from];
  const exact = isEven(timesS, from, to);
  if (exact) joined.fill(1, from, to);
  const stepS = exact ? spanS / (to - from) : fastestStepS(stepsS.filter((_, index) => joined[index] === 1));
  const rateHz = Number((1 / stepS).toPrecision(12));
  const wanted = Math.floor(spanS * rateHz + 1e-3) + 1;
  const count = Math.min(wanted, MOST_GROWTH * timesS.length, RECORD_LIMITS.samples);
  const warnings: string[] = [];
  const lostS = exact ? 0 : stepsS.reduce((sum, lengthS, index) => (joined[index] ? sum : sum + lengthS), 0);
  const trimmedS = timesS[timesS.length - 1] - timesS[0] - spanS;
  if (Math.max(lostS, trimmedS) > 0) {
    warnings.push(
      `${name}: ${Number(Math.max(lostS, trimmedS).toPrecision(3))} s of the record are gaps or too slowly sampled, and are left out`,
    );
  }
  if (count < wanted)
    warnings.push(`${name}: only the first ${(count / rateHz).toPrecision(3)} s are used (${count} samples)`);
  return { firstS: timesS[from], rateHz, count, exact, joined, warnings };
}

/** One channel on the grid, by cubic interpolation that never reaches across a gap. */
export function resample(values: Float64Array, timesS: Float64Array, skewS: number, grid: EvenGrid): Float64Array {
  const first = timesS.indexOf(grid.firstS);
  if (grid.exact && skewS === 0) return values.subarray(first, first + grid.count);
  const result = new Float64Array(grid.count).fill(NaN);
  const stepS = 1 / grid.rateHz;
  const timeOf = (index: number): number => (grid.exact ? grid.firstS + (index - first) * stepS : timesS[index]);
  for (let index = 0, left = first; index < grid.count; index++) {
    const timeS = grid.firstS + index * stepS - skewS;
    while (left < values.length - 2 && timeOf(left + 1) <= timeS + 1e-6 * stepS) left++;
    const endsStretch = grid.joined[left - 1] === 1 && timeS - timeOf(left) <= ROUNDING_SAMPLES * stepS;
    if (!grid.joined[left] && !endsStretch) continue;
    let [low, high] = [left, left];
    while (high - left < 2 && grid.joined[high]) high++;
    while (high - low < 3 && grid.joined[low - 1]) low--;
    while (high - low < 3 && grid.joined[high]) high++;
    let sum = 0;
    for (let node = low; node <= high; node++) {
      let weight = 1;
      for (let other = low; other <= high; other++) {
        if (other !== node) weight *= (timeS - timeOf(other)) / (timeOf(node) - timeOf(other));
      }
      sum += weight * values[node];
    }
    result[index] = sum;
  }
  return result;
}
