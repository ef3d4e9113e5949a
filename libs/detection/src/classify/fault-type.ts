// A fault adds the same positive- and negative-sequence pattern to currents and voltages, and the differences between
// phases hold only those two sequences. So the pattern names the phases whatever the load and the earthing:
//   one phase: the other two change alike.   two: their difference is the largest.   three: no negative sequence.
import { type FaultType, PHASES, type Phase, faultTypeOf } from '#domain';
import { type Complex, abs, arg, div, leastBy, scale } from '#numerics';
import { sequenceComponents } from '#signal';
import { largest } from '../quantities.js';
import { betweenPhases } from './change.js';

/** Halfway between one phase (0) and two (0.5), for the smallest difference over the largest. */
const ONE_PHASE_RATIO = 0.25;
/** Halfway between three phases (0) and two earthed through high resistances (0.5), for negative over positive. */
const THREE_PHASE_RATIO = 0.25;
/** A fault between two phases adds nothing to the third, so this much is a fault of three with unequal arcs. */
const THIRD_PHASE_FRACTION = 0.35;
/** Untransposed lines, unequal loads and CT errors leave a residual of a few per cent without any path to ground. */
const GROUND_FRACTION = 0.12;

/** @param groundRatio The residual's change over the largest phase's, in current or in voltage. */
export function typeOfSteps(steps: readonly Complex[], groundRatio: number): FaultType {
  const pairs = betweenPhases(steps).map(abs);
  const [least, most] = [Math.min(...pairs), Math.max(...pairs)];
  const ground = groundRatio > GROUND_FRACTION;
  const named = (...phases: number[]): FaultType =>
    faultTypeOf(
      phases.map((phase) => (phase % 3) as Phase),
      ground,
    ) ?? 'ABC';
  if (least < ONE_PHASE_RATIO * most) return named(pairs.indexOf(least) + 2);
  const thirdPhase = !ground && Math.min(...steps.map(abs)) > THIRD_PHASE_FRACTION * largest(steps);
  if (thirdPhase || isBalanced(steps)) return named(0, 1, 2);
  return named(pairs.indexOf(most), pairs.indexOf(most) + 1);
}

/** In either order of rotation. */
export function isBalanced(steps: readonly Complex[]): boolean {
  const { positive, negative } = sequenceComponents(steps);
  return Math.min(abs(positive), abs(negative)) < THREE_PHASE_RATIO * largest([positive, negative]);
}

/** Resistance delays the neutral's shift by up to 90 degrees on an isolated network; a coil may advance it by 60. */
const USUAL_SHIFT_LAG_RAD = 0.45;

/** On a network without a solid earth, the neutral shifts against the voltage of the faulted phase. */
export function typeOfNeutralShift(voltsBefore: readonly Complex[], shift: Complex): FaultType | undefined {
  const miss = (phase: Phase): number => Math.abs(arg(div(scale(shift, -1), voltsBefore[phase])) + USUAL_SHIFT_LAG_RAD);
  const phase = leastBy(PHASES, miss);
  return phase === undefined ? undefined : faultTypeOf([phase], true);
}
