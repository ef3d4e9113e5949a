// The first aerial front is the fault's currents less their mean, and the ground front is that mean. So one phase to
// ground points along (2, -1, -1), two phases along (1, -1, 0), and a healthy phase has aerial + ground = 0.
import { type FaultType, PHASES, faultTypeOf } from '#domain';
import { leastBy } from '#numerics';
import { type Sighting, clearestStep } from './sighting.js';
import type { Survey } from './survey.js';

/** An untransposed line turns a front by about this much. */
const ONE_PHASE_COSINE = Math.cos((12 * Math.PI) / 180);
/** Narrower, since a three-phase fault may point anywhere. */
const TWO_PHASE_SINE = Math.sin((6 * Math.PI) / 180);

/** From the monitor that shows the fronts most clearly. Undefined when its channels cannot tell. */
export function typeOfBursts({ sightings }: Survey): FaultType | undefined {
  const grounded = sightings.filter((sighting) => sighting.ground);
  const clearest = leastBy(
    grounded.length > 0 ? grounded : sightings,
    (sighting) => -(clearestStep(sighting)?.clarity ?? 0),
  );
  return clearest && typeOf(clearest);
}

function typeOf(sighting: Sighting): FaultType | undefined {
  const step = clearestStep(sighting);
  if (!step || step.heights.length < 3) return undefined;
  // The cosine of the angle between the front and each phase's own axis.
  const cosines = step.phases.map((value) => (Math.sqrt(1.5) * value) / Math.hypot(...step.phases));
  const column = sighting.quantities.filter((quantity) => quantity.ground).indexOf(step.quantity);
  const groundSign = Math.sign(sighting.ground?.heights[column] ?? 0);
  const [weakest, , strongest] = PHASES.toSorted((a, b) => Math.abs(cosines[a]) - Math.abs(cosines[b]));
  const allBut = (healthy: number): typeof PHASES => PHASES.filter((phase) => phase !== healthy);

  if (groundSign === 0) {
    if (Math.abs(cosines[weakest]) < TWO_PHASE_SINE) return faultTypeOf(allBut(weakest), false);
    // On a long line the ground mode may die away, and line-to-line voltages never show it.
    return Math.abs(cosines[strongest]) > Math.sqrt(1 - TWO_PHASE_SINE ** 2) ? faultTypeOf([strongest], true) : 'ABC';
  }
  if (groundSign * cosines[strongest] > ONE_PHASE_COSINE) return faultTypeOf([strongest], true);
  // Two phases of one sign leave the healthy phase alone on the other side; otherwise it is the one in the middle.
  const against = PHASES.filter((phase) => groundSign * cosines[phase] < 0);
  return faultTypeOf(allBut(against.length === 1 ? against[0] : weakest), true);
}
