// Two ways to find, to a few samples, the first front that is a fair share of the largest in a record.
//
// Constants with no derivation beside them are empirical: they suit simulated wavefronts. They have not been
// fitted to field records.
import { sum } from '#numerics';
import { bandPass } from './band-pass.js';
import {
  addPredictionErrorEnergy,
  addEnergy,
  predictionErrorNoise,
  firstReaching,
  largest,
  runningSum,
} from './boxcar.js';
import { type Trace, detectionThreshold, robustDeviation, whiteNoise, withoutSpikes } from './noise.js';
import { waveletDetails } from './wavelet.js';

const STRONG_FRACTION = 0.3;
/** The wider box is for records in which the narrower sees nothing clearly. */
const BOX_WIDTHS = [8, 32];
const EVALUATIONS_PER_BOX = 4;
const END_SAMPLES = 48;
const HEAD_SAMPLES = 256;
/** A fault's ringing and echoes go on for this long at any usual rate, and a pulse of interference does not. */
const FOLLOWING_SAMPLES = 2048;

/** The band and the levels are those of the wavelet method in docs/travelling-waves.md. */
const LOW_HZ = 50e3;
const HIGH_HZ = 1e6;
const HIGHEST_FRACTION_OF_RATE = 0.4;
const DETAIL_LEVELS = 3;

/** By boxes of samples, which also see a front that dispersion has slowed or an inductance has turned into a ramp. */
export function strongFrontBySteps(traces: readonly Trace[]): number | undefined {
  // A burst may have a million samples, so the traces take turns in the same memory.
  const { length } = traces[0];
  const [cleaned, sums] = [new Float64Array(length), new Float64Array(length + 1)];
  const noises = traces.map((trace) => whiteNoise(trace, HEAD_SAMPLES));
  let found: number | undefined;
  for (const width of BOX_WIDTHS) {
    const stride = width / EVALUATIONS_PER_BOX;
    const energy = new Float64Array(Math.ceil(length / stride));
    traces.forEach((trace, k) => {
      runningSum(withoutSpikes(trace, cleaned), sums);
      addPredictionErrorEnergy(energy, stride, sums, width, predictionErrorNoise(noises[k], width));
    });
    const peak = firstStrongPeak(energy, traces.length, FOLLOWING_SAMPLES / stride);
    if (peak !== undefined) found = Math.min(found ?? Infinity, stride * peak - width);
    if (STRONG_FRACTION ** 2 * largest(energy) > detectionThreshold(traces.length)) break;
  }
  return found;
}

/** By the modulus maximum of db6 D1 + D2 + D3, after a band-pass from 50 kHz to 1 MHz. */
export function strongFrontByWavelet(traces: readonly Trace[], rateHz: number): number | undefined {
  const highHz = Math.min(HIGH_HZ, HIGHEST_FRACTION_OF_RATE * rateHz);
  if (highHz <= LOW_HZ) return undefined;
  const energy = new Float64Array(traces[0].length);
  for (const trace of traces) {
    const details = waveletDetails(bandPass(withoutSpikes(trace), rateHz, LOW_HZ, highHz), DETAIL_LEVELS);
    // The record's cut end would pass for a front.
    details.fill(0, -END_SAMPLES);
    const leastNoise = whiteNoise(trace, HEAD_SAMPLES) * Math.sqrt(highHz / rateHz);
    addEnergy(energy, details, Math.max(leastNoise, robustDeviation(details.subarray(0, HEAD_SAMPLES))));
  }
  return firstStrongPeak(energy, traces.length, FOLLOWING_SAMPLES);
}

/** Passes over a peak that is followed by far less than the largest is. */
function firstStrongPeak(energy: Float64Array, traceCount: number, following: number): number | undefined {
  const highest = largest(energy);
  const level = Math.max(detectionThreshold(traceCount), STRONG_FRACTION ** 2 * highest);
  const energyFrom = (index: number): number => sum(energy.subarray(index, index + following));
  const leastFollowing = STRONG_FRACTION ** 2 * energyFrom(energy.indexOf(highest));
  let index = firstReaching(energy, level);
  while (index >= 0 && energyFrom(index) < leastFollowing) index = firstReaching(energy, level, index + following / 2);
  if (index < 0) return undefined;
  while (energy[index + 1] > energy[index]) index++;
  return index;
}
