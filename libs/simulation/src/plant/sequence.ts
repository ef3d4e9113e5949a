import { add, type Complex, conj, mul, polar, scale, ZERO } from '#numerics';

/** Phases A, B and C of a positive-sequence set whose phase A is 1. */
export const PHASE_SHIFTS = [0, 1, 2].map((phase) => polar(1, (-2 * Math.PI * phase) / 3));

/** Of three phasors, or the phasor itself when there is one. */
export function positiveSequence(phasors: readonly Complex[]): Complex {
  const total = phasors.reduce((sum, phasor, k) => add(sum, mul(phasor, conj(PHASE_SHIFTS[k]))), ZERO);
  return scale(total, 1 / phasors.length);
}
