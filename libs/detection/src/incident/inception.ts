import { inceptionBySecondRate, inceptionBySubtraction } from '#signal';
import { type Waves, listQuantities } from '../quantities.js';

/** How far the second rate of change may come before the subtraction and still mark the same start. */
const AGREEMENT_CYCLES = 1 / 16;

/**
 * The first disturbed sample among `from` up to `to`, by both of Aboshady's detectors on every channel.
 * They work on the change from the steady state, so that neither harmonics nor the frequency raise their thresholds.
 */
export function findInception(change: Waves, samplesPerCycle: number, from: number, to: number): number | undefined {
  const earliest = (waves: Float32Array[], detect: (samples: Float32Array) => number | undefined): number =>
    Math.min(...waves.map((samples) => detect(samples) ?? Infinity));
  const waves = listQuantities(change);
  const bySubtraction = earliest(waves, (samples) => inceptionBySubtraction(samples, samplesPerCycle, from, to));
  const near = Number.isFinite(bySubtraction) ? bySubtraction - Math.ceil(AGREEMENT_CYCLES * samplesPerCycle) : from;
  const bySecondRate = earliest(waves, (samples) => inceptionBySecondRate(samples, Math.max(from, near), to));
  const first = Math.min(bySubtraction, bySecondRate);
  return Number.isFinite(first) ? first : undefined;
}
