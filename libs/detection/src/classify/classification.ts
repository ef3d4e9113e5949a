import { type Disturbance, type FaultType, faultedPhases } from '#domain';
import { type Complex, ZERO, abs, arg, sub } from '#numerics';
import { type Snapshot, largest } from '../quantities.js';
import { type DetectorSettings, MIN_LIVE, isEnergised } from '../settings.js';
import {
  type Change,
  DEAD_FRACTION,
  alignedChange,
  differences,
  dip,
  isOwnStep,
  isThreePhase,
  voltageStep,
} from './change.js';
import { type CurrentStep, describeStep, residualRatio } from './current-step.js';
import type { Direction } from './direction.js';
import { MIN_HELD_SHIFT, earthFault } from './earth-fault.js';
import {
  DEGREE,
  FAULT_DIP,
  MOTOR_DEGREES,
  SAG_DIP,
  hasFaultAngle,
  isFaultCurrent,
  isWithinReach,
} from './fault-current.js';
import { isBalanced, typeOfSteps } from './fault-type.js';

/** What a fault shows in: its current, a sag, a shift of the neutral, or the residual current alone. */
export type OperatingQuantity = 'amps' | 'volts' | 'residualVolts' | 'residualAmps';

export type Classification =
  | { nature: 'fault'; type?: FaultType; faintType?: never; operatingQuantity: OperatingQuantity; size: number }
  | { nature: Exclude<Disturbance['nature'], 'fault'>; type?: FaultType; faintType?: FaultType };

export type FaultClassification = Extract<Classification, { nature: 'fault' }>;

/** Features of the waveforms that their phasors do not show. */
export interface WaveShape {
  /** The second harmonic of the change in current, over its fundamental. */
  secondHarmonic?: number;
  /** Set when the change lasted under a cycle, so that its phasors understate it: its peak over root two. */
  strikeA?: number;
  /** The reactance through which a half-wave of current on one phase flowed. */
  halfWaveOhm?: number;
  /** The largest current phasor that noise alone gives. */
  noiseA?: number;
  /** The neutral's shift is not dying away, as it does after switching, so a small one counts. */
  shiftHolds?: boolean;
}

/** The usual setting of a transformer relay's harmonic restraint. */
const INRUSH_SECOND_HARMONIC = 0.15;
/** With a breaker open, the current is below these fractions of what it was, and of what the voltage would drive. */
const OPEN = { ofLoad: 0.01, ofDriven: 0.25 };
/** A step counts from this many times the noise. Chosen on simulated events with up to 0.5 % noise. */
const OVER_NOISE = 4;
/** Smaller changes, as fractions of the load and of the voltage, are not reported. Chosen on simulated events. */
const NOTABLE = { loadFraction: 0.05, voltageStep: 0.015 };

/** Classifies a change. Undefined when it is too small to report. */
export function classify(
  change: Change,
  direction: Direction,
  settings: DetectorSettings,
  shape: WaveShape = {},
): Classification | undefined {
  if (
    change.before.volts &&
    !isEnergised(settings, Math.max(largest(change.before.volts), largest(change.during.volts)))
  ) {
    // What is induced in a dead line means nothing.
    const currents = ({ amps, residualAmps }: Snapshot): Snapshot => ({ amps, residualAmps });
    return classify({ before: currents(change.before), during: currents(change.during) }, 'unknown', settings, shape);
  }
  const measured = describeStep(change, settings);
  const step = measured && measured.amps > OVER_NOISE * (shape.noiseA ?? 0) ? measured : undefined;
  const distorted = step && direction !== 'reverse' && isLikeInrush(step, change, settings, shape);
  const restrikes = distorted && isRestriking(step, change, settings, shape);
  const inrush = distorted && !restrikes;
  const overcurrent =
    step && (restrikes || (!inrush && isFaultCurrent(step, change, direction, settings, shape.strikeA)));
  const earth = earthFault(change, settings, shape.shiftHolds ? MIN_HELD_SHIFT : undefined);
  // Two phases to ground shift the neutral too, and on a line that was dead any unbalance does.
  const wasDead = change.before.volts !== undefined && !isEnergised(settings, largest(change.before.volts));
  if (earth && !(overcurrent && (wasDead || faultedPhases(step.type).length > 1)))
    return { nature: 'fault', type: earth.type, operatingQuantity: 'residualVolts', size: earth.volts };
  if (inrush) return { nature: 'inrush' };
  if (isLossOfPotential(change, shape)) return { nature: 'sag' };
  if (isOpening(change, shape)) return { nature: 'breaker' };
  if (overcurrent) {
    const twoCts =
      !isThreePhase(change.during.amps) &&
      isThreePhase(change.before.volts) &&
      voltageStep(change) > NOTABLE.voltageStep;
    return {
      nature: 'fault',
      type: twoCts ? typeOfSag(change) : step.type,
      operatingQuantity: 'amps',
      size: step.amps,
    };
  }
  return (
    sagFault(change, direction, shape) ?? residualFault(change, settings) ?? classifyNonFault(change, direction, step)
  );
}

/** Loss of potential, as from a blown VT fuse: a voltage collapses while the load current goes on as before. */
function isLossOfPotential(change: Change, { noiseA = 0 }: WaveShape): boolean {
  const loadA = largest(change.before.amps);
  const unmovedA = NOTABLE.loadFraction * loadA;
  return (
    dip(change) > FAULT_DIP &&
    unmovedA > noiseA &&
    largest(differences(change.before.amps, change.during.amps)) < unmovedA
  );
}

/**
 * VTs on the line's side of a breaker lose their voltage when it opens. In a sag the load's current would follow the
 * voltage down, and here it has stopped while the line still rings.
 */
function isOpening(change: Change, { noiseA = 0 }: WaveShape): boolean {
  const { before, during } = change;
  const [loadA, retained] = [largest(before.amps), largest(during.volts) / largest(before.volts)];
  const fraction = largest(during.amps) / loadA;
  return (
    dip(change) > FAULT_DIP &&
    noiseA < DEAD_FRACTION * loadA &&
    fraction < Math.max(OPEN.ofLoad, OPEN.ofDriven * Math.min(retained, 2 * DEAD_FRACTION))
  );
}

function isLikeInrush(step: CurrentStep, change: Change, settings: DetectorSettings, shape: WaveShape): boolean {
  const distorted = shape.strikeA === undefined && (shape.secondHarmonic ?? 0) > INRUSH_SECOND_HARMONIC;
  const notable = step.amps > NOTABLE.loadFraction * step.loadA;
  return distorted && notable && dip(change) < FAULT_DIP && !isWithinReach(step, settings);
}

/** A dead feeder's transformers, all in parallel, may have less reactance than its lines. */
function isRestriking(
  step: CurrentStep,
  { before }: Change,
  { reach }: DetectorSettings,
  { halfWaveOhm }: WaveShape,
): boolean {
  const wasLive = largest(before.amps) > DEAD_FRACTION * step.loadA;
  return wasLive && step.amps > step.pickupA && Math.abs(halfWaveOhm ?? Infinity) < (reach?.groundOhm ?? 0);
}

function typeOfSag(change: Change): FaultType {
  return typeOfSteps(differences(change.before.volts, change.during.volts), residualRatio(change, 'volts'));
}

const lowest = (phasors: readonly Complex[] = []): number => Math.min(...phasors.map(abs));

/** A fault whose current does not pass this monitor. */
function sagFault(change: Change, direction: Direction, shape: WaveShape): Classification | undefined {
  if (!change.before.volts) return undefined;
  const steps = differences(change.before.volts, change.during.volts);
  const depth = dip(change) * (shape.strikeA === undefined ? 1 : 2);
  const balanced = isBalanced(steps) || !isThreePhase(change.before.volts);
  // Ahead of the monitor, a balanced sag may be a motor, or the supply being switched off.
  const ambiguous = balanced && direction !== 'reverse';
  const dead = largest(change.during.volts) < DEAD_FRACTION * largest(change.before.volts);
  // When an unbalanced fault clears, the healthy phases come down from their swell.
  const recovers = lowest(change.during.volts) > lowest(change.before.volts) * (1 + SAG_DIP);
  if (recovers || depth < (ambiguous ? FAULT_DIP : SAG_DIP) || (ambiguous && dead)) return undefined;
  // Later readings are aligned in angle, so the size that they are compared with leaves out the phase jump too.
  const size = largest(differences(alignedChange(change.before, change.during).before.volts, change.during.volts));
  return { nature: 'fault', type: typeOfSag(change), operatingQuantity: 'volts', size };
}

/** The default pickup for 3I0 alone is the larger of these: amperes, and a multiple of the pre-fault residual. Assumed. */
const MIN_RESIDUAL_A = 5;
const OVER_PRE_FAULT = 5;

/** For a monitor that measures 3I0 and no phase current. */
function residualFault({ before, during }: Change, settings: DetectorSettings): Classification | undefined {
  if (during.amps || !during.residualAmps) return undefined;
  const preFault = before.residualAmps ?? ZERO;
  const size = abs(sub(during.residualAmps, preFault));
  const pickupA = settings.pickupA ?? Math.max(MIN_RESIDUAL_A, OVER_PRE_FAULT * abs(preFault));
  const rises = abs(during.residualAmps) > abs(preFault);
  return rises && size > pickupA ? { nature: 'fault', operatingQuantity: 'residualAmps', size } : undefined;
}

function classifyNonFault(change: Change, direction: Direction, step?: CurrentStep): Classification | undefined {
  const { before, during } = change;
  const switched = (of: 'amps' | 'volts'): boolean => {
    const [was, is] = [largest(before[of]), largest(during[of])];
    return Math.min(was, is) < DEAD_FRACTION * Math.max(was, is);
  };
  const stepped = step !== undefined && step.amps > Math.max(NOTABLE.loadFraction * step.loadA, MIN_LIVE.amps);
  // A correction of the clock turns every phasor by one angle, so the angles are aligned first.
  const moved = voltageStep(alignedChange(before, during)) > NOTABLE.voltageStep;
  const sagged = moved && dip(change) > NOTABLE.voltageStep / 2;

  const ownStep = stepped && direction !== 'reverse' && isOwnStep(change);
  if (sagged && !ownStep) return { nature: 'sag', type: typeOfSag(change), faintType: typeOfSag(change) };
  if (switched('volts')) return { nature: 'breaker' };
  // The far end of a line may feed a fault so little, and may even be left with no current by it.
  const faintType = ownStep && step.impedanceOhm && hasFaultAngle(step.impedanceOhm) ? step.type : undefined;
  if (stepped && switched('amps')) return { nature: 'breaker', faintType };
  if (!ownStep) return moved ? { nature: 'capacitor' } : undefined;
  const angle = step.impedanceOhm ? arg(step.impedanceOhm) / DEGREE : 0;
  // The load beside a large motor turns its angle past a reactor's, but no bank is as large as the whole load.
  if (step.balanced && step.rises && step.amps > step.loadA && angle > MOTOR_DEGREES && angle < 115)
    return { nature: 'motor' };
  if ((angle < -60 && angle > -115) || (angle > 83 && angle < 115)) return { nature: 'capacitor' };
  if (step.balanced && angle > MOTOR_DEGREES && angle <= 83) return { nature: 'motor' };
  return { nature: 'load', faintType };
}
