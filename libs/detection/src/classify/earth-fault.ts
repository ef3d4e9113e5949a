import type { FaultType } from '#domain';
import { abs, clamp, sub } from '#numerics';
import { largest } from '../quantities.js';
import type { DetectorSettings } from '../settings.js';
import { type Change, betweenPhases, differences, isThreePhase } from './change.js';
import { typeOfNeutralShift } from './fault-type.js';

/** A usual setting of a neutral displacement relay, as a fraction of the phase voltage. */
export const MIN_SHIFT = 0.15;
/** Of a shift that holds. 5 kilohm on an isolated 20 kV network with 100 A of charging current gives this much. */
export const MIN_HELD_SHIFT = 0.02;
/** Switching changes the shift that a network's asymmetry gives it, but seldom by this many times its size. */
const OVER_STANDING_SHIFT = 2;
/** With a solid earth the line voltages change about as much as the residual does. */
const MAX_LINE_FRACTION = 0.15;
/** A recorder of 3U0 alone often gives secondary volts, of which a full shift is 100. */
const MIN_RESIDUAL_VOLTS = 20;
/** With 3U0 alone, a fault multiplies the pre-fault residual by at least this. Assumed. */
const OVER_PRE_FAULT = 10;

/** An earth fault on an isolated or resonant network: the neutral shifts, and the line voltages stay. */
export function earthFault(
  change: Change,
  settings: DetectorSettings,
  leastShift = MIN_SHIFT,
): { volts: number; type?: FaultType } | undefined {
  const { before, during } = change;
  if (!before.residualVolts || !during.residualVolts) return undefined;
  const shift = sub(during.residualVolts, before.residualVolts);
  const volts = abs(shift);
  if (abs(during.residualVolts) < abs(before.residualVolts)) return undefined;
  if (before.volts && isThreePhase(before.volts)) {
    const lineVolts = largest(betweenPhases(differences(before.volts, during.volts)));
    const fullVolts = 3 * largest(before.volts);
    const leastVolts = clamp(
      OVER_STANDING_SHIFT * abs(before.residualVolts),
      leastShift * fullVolts,
      MIN_SHIFT * fullVolts,
    );
    const shifted = volts > leastVolts && lineVolts < MAX_LINE_FRACTION * volts;
    return shifted ? { volts, type: typeOfNeutralShift(before.volts, shift) } : undefined;
  }
  const byPreFault = Math.max(MIN_RESIDUAL_VOLTS, OVER_PRE_FAULT * abs(before.residualVolts));
  return volts > Math.min(byPreFault, 3 * MIN_SHIFT * (settings.nominalVolts ?? Infinity)) ? { volts } : undefined;
}
