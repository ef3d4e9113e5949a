import { type Complex, ONE, ZERO, abs, add, conj, div, mul, scale, sub } from '#numerics';
import { type Snapshot, largest, mapQuantities } from '../quantities.js';

/** Phasors before and during a disturbance, against one reference. */
export interface Change {
  before: Snapshot;
  during: Snapshot;
}

/** Below this fraction of the other, one of two voltages is too small to give an angle or a ratio. */
export const DEAD_FRACTION = 0.1;

export function differences(before: readonly Complex[] = [], during: readonly Complex[] = []): Complex[] {
  return during.map((phasor, index) => sub(phasor, before[index] ?? ZERO));
}

/** AB, BC and CA. */
export function betweenPhases(phases: readonly Complex[]): Complex[] {
  return phases.map((phasor, phase) => sub(phasor, phases[(phase + 1) % 3]));
}

export function total(phasors: readonly Complex[]): Complex {
  return phasors.reduce(add, ZERO);
}

/** The sum of a conj(b) over the phases. */
export function correlate(a: readonly Complex[], b: readonly Complex[]): Complex {
  return total(a.map((phasor, index) => mul(phasor, conj(b[index] ?? ZERO))));
}

export function isThreePhase(phases?: readonly Complex[]): boolean {
  return phases?.every((phasor) => abs(phasor) > 0) ?? false;
}

/** The change in each current, less the part that the load sheds as its voltage sags. */
export function excessAmps({ before, during }: Change): Complex[] {
  const steps = differences(before.amps, during.amps);
  if (!before.volts || !during.volts || !before.amps) return steps;
  const { volts, amps } = before;
  const sags = differences(volts, during.volts);
  // Loads are mostly blind to a shift of the neutral.
  const shift = isThreePhase(volts) ? scale(total(sags), 1 / 3) : ZERO;
  const leastVolts = DEAD_FRACTION * Math.max(largest(volts), largest(during.volts));
  return steps.map((step, phase) =>
    abs(volts[phase]) > leastVolts ? sub(step, mul(amps[phase], div(sub(sags[phase], shift), volts[phase]))) : step,
  );
}

/** The deepest fall of a phase or line voltage, as a fraction of its size before. */
export function dip({ before, during }: Change): number {
  if (!before.volts || !during.volts) return 0;
  const [was, is] = [before.volts, during.volts].map((volts) => [...volts, ...betweenPhases(volts)].map(abs));
  const least = DEAD_FRACTION * Math.max(...was, ...is);
  return Math.max(0, ...was.map((volts, index) => (volts > least ? 1 - is[index] / volts : 0)));
}

/** The largest change of a phase voltage, as a fraction of the voltage. */
export function voltageStep({ before, during }: Change): number {
  return largest(differences(before.volts, during.volts)) / Math.max(largest(before.volts), largest(during.volts)) || 0;
}

/** Whether the current changed by more than it would in merely following the voltage. */
export function isOwnStep(change: Change): boolean {
  return largest(excessAmps(change)) > 2 * voltageStep(change) * largest(change.before.amps);
}

/** The unit phasor by which the system has turned from one snapshot to the other. */
export function turnBetween(before: Snapshot, during: Snapshot): Complex {
  const energised = largest(during.volts) > DEAD_FRACTION * largest(before.volts);
  const product = energised
    ? correlate(during.volts ?? [], before.volts ?? [])
    : correlate(during.amps ?? [], before.amps ?? []);
  return abs(product) > 0 ? scale(product, 1 / abs(product)) : ONE;
}

/** For snapshots so far apart that the frequency no longer ties their angles together. */
export function alignedChange(before: Snapshot, during: Snapshot): Change {
  return { before: turned(before, turnBetween(before, during)), during };
}

export function turned(snapshot: Snapshot, turn: Complex): Snapshot {
  return mapQuantities(snapshot, (phasor) => mul(phasor, turn));
}
