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

/** Such as "its clock is 3 min 20 s ahead of SUB's". */
export function describeClockOffset({ offsetS, referenceId }: { offsetS: number; referenceId: string }): string {
  if (offsetS === 0) return `its clock agrees with ${referenceId}'s`;
  const sizeS = Math.abs(offsetS) < 10 ? Math.abs(offsetS) : Math.round(Math.abs(offsetS));
  const parts = { h: Math.floor(sizeS / 3600), min: Math.floor(sizeS / 60) % 60, s: Number((sizeS % 60).toFixed(2)) };
  const size = Object.entries(parts).flatMap(([unit, count]) => (count > 0 ? `${count} ${unit}` : []));
  return `its clock is ${size.join(' ')} ${offsetS > 0 ? 'ahead of' : 'behind'} ${referenceId}'s`;
}
