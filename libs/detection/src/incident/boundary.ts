// The instant at which one steady state gave way to another: repeat a cycle of one of them across the window,
// and see where the waves leave that pattern.
import { faultedPhases } from '#domain';
import type { FaultClassification } from '../classify/classification.js';
import type { Waves } from '../quantities.js';
import { peakOf, smooth } from './smooth.js';

/** Fractions of the largest departure: it is found at the first, and traced back to the second. Chosen on simulated events. */
const DEPARTURE_THRESHOLD = 0.25;
const DEPARTURE_FLOOR = 0.03;
/** The pattern's own cycle, and enough after it to show how well the waves keep to it. */
const BACKGROUND_CYCLES = 1.4;
/** Averages away ringing above the 16th harmonic. */
const SMOOTHING_CYCLES = 1 / 16;
/** A sine takes 0.04 cycle from that fraction of its peak to zero, and a fully offset one 0.17. */
const MAX_RISE_CYCLES = 0.17;

/** The waves in which a fault shows. */
export function operatingWaves(waves: Waves, { operatingQuantity, type }: FaultClassification): Float32Array[] {
  const shown = waves[operatingQuantity];
  if (!shown) return [];
  if (!Array.isArray(shown)) return [shown];
  return type ? faultedPhases(type).map((phase) => shown[phase]) : shown;
}

/** The first sample that departs from the window's first cycle, and the size of the departure. */
export function firstDeparture(waves: Float32Array[], samplesPerCycle: number): { index: number; peak: number } {
  const { index, peak, size } = departure(waves, samplesPerCycle);
  // A fault that starts just before a current zero opens with a small half-wave of the other sign.
  const halfWaveFrom = Math.round(index - samplesPerCycle / 2);
  if (halfWaveFrom < BACKGROUND_CYCLES * samplesPerCycle) return { index, peak };
  let level = DEPARTURE_FLOOR * peak;
  for (let n = 0; n < halfWaveFrom; n++) level = Math.max(level, 2 * size(n));
  let first = halfWaveFrom;
  while (first < index && size(first) <= level) first++;
  return { index: first, peak };
}

function departure(
  waves: Float32Array[],
  samplesPerCycle: number,
): { index: number; peak: number; size: (n: number) => number } {
  const departures = waves.map((samples) =>
    smooth(lessFirstCycle(samples, samplesPerCycle), SMOOTHING_CYCLES * samplesPerCycle),
  );
  const peak = peakOf(departures);
  const size = (n: number): number => departures.reduce((most, samples) => Math.max(most, Math.abs(samples[n])), 0);
  let index = 0;
  while (size(index) < DEPARTURE_THRESHOLD * peak) index++;
  const earliest = index - MAX_RISE_CYCLES * samplesPerCycle;
  while (index > Math.max(0, earliest) && size(index - 1) < size(index) && size(index - 1) > DEPARTURE_FLOOR * peak)
    index--;
  return { index, peak, size };
}

/** The first sample from which the waves keep to the window's last cycle. */
export function settlingIndex(waves: Float32Array[], samplesPerCycle: number): number {
  const reversed = waves.map((samples) => samples.toReversed());
  return waves[0].length - departure(reversed, samplesPerCycle).index;
}

function lessFirstCycle(samples: Float32Array, samplesPerCycle: number): Float32Array {
  const result = new Float32Array(samples.length);
  for (let n = Math.ceil(samplesPerCycle) + 1; n < samples.length; n++) {
    const at = n % samplesPerCycle;
    const whole = Math.floor(at);
    result[n] = samples[n] - samples[whole] - (at - whole) * (samples[whole + 1] - samples[whole]);
  }
  return result;
}
