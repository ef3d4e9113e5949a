import { type FaultType, PHASE_LETTERS, faultedPhases, involvesGround } from './phase.js';

/** For example "phase A to B to ground". */
export function describeFaultType(type: FaultType): string {
  const [first, second, third] = faultedPhases(type).map((phase) => PHASE_LETTERS[phase]);
  const phases = third ? 'all three phases' : second ? `phase ${first} to ${second}` : `phase ${first}`;
  return involvesGround(type) ? `${phases} to ground` : phases;
}

/** Never 0 or 100, which no measurement warrants. */
export function formatProbability(probability: number): string {
  if (probability > 0.99) return 'over 99 %';
  return probability < 0.01 ? 'under 1 %' : `${Math.round(100 * probability)} %`;
}
