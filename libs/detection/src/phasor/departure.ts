import type { ChannelName, PhasorFrame } from '#domain';
import { ZERO, abs, sub } from '#numerics';
import { alignedChange, differences, voltageStep } from '../classify/change.js';
import { type Snapshot, largest, snapshotOf } from '../quantities.js';
import { floorOf } from '../stream/smoothness.js';

/** A frame, with its phasors as phase and residual quantities. */
export interface FramePhasors {
  frame: PhasorFrame;
  snapshot: Snapshot;
}

/** Well above the 1 % that C37.118 allows a phasor to be off, which is mostly a steady error. */
const DEPARTURE = { volts: 0.015, amps: 0.05 };

/** Twice the trigger's step in current. A steady state changes by less from one frame to the next. */
export const JUMP_FRACTION = 0.1;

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

export function sizeOf(frame: PhasorFrame, name: ChannelName): number {
  return abs(frame.phasors[name] ?? ZERO);
}

/** The channels whose magnitude jumps from one frame to the other. The noise of a dead channel does not count. */
export function jumpedChannels(a: PhasorFrame, b: PhasorFrame): ChannelName[] {
  return (Object.keys(a.phasors) as ChannelName[]).filter(
    (name) => Math.abs(sizeOf(b, name) - sizeOf(a, name)) > Math.max(JUMP_FRACTION * sizeOf(a, name), floorOf(name)),
  );
}
