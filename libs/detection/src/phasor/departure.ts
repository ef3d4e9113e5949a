import type { PhasorFrame } from '#domain';
import { ZERO, abs, sub } from '#numerics';
import { alignedChange, differences, voltageStep } from '../classify/change.js';
import { type Snapshot, largest, snapshotOf } from '../quantities.js';

/** A frame, with its phasors as phase and residual quantities. */
export interface FramePhasors {
  frame: PhasorFrame;
  snapshot: Snapshot;
}

/** Well above the 1 % that C37.118 allows a phasor to be off, which is mostly a steady error. */
const DEPARTURE = { volts: 0.015, amps: 0.05 };

export function phasorsOf(frame: PhasorFrame): FramePhasors {
  return { frame, snapshot: snapshotOf(frame.phasors) };
}

/** The trigger for frames: one differs from another by more than a turn of all its phasors. */
export function departs(last: FramePhasors, next: FramePhasors): boolean {
  const change = alignedChange(last.snapshot, next.snapshot);
  const { before, during } = change;
  const jumps = (of: 'residualVolts' | 'residualAmps'): boolean =>
    abs(sub(during[of] ?? ZERO, before[of] ?? ZERO)) > abs(before[of] ?? ZERO);
  return (
    voltageStep(change) > DEPARTURE.volts ||
    largest(differences(before.amps, during.amps)) > DEPARTURE.amps * largest(before.amps) ||
    (!before.volts && jumps('residualVolts')) ||
    (!before.amps && jumps('residualAmps'))
  );
}
