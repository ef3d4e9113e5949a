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

const DEGREE = Math.PI / 180;
/** The usual setting of a transformer relay's harmonic restraint. */
const INRUSH_SECOND_HARMONIC = 0.15;
/** A sag as IEEE 1159 has it. */
export const SAG_DIP = 0.1;
/** No motor or transformer is allowed to pull the voltage down so far. */
const FAULT_DIP = 0.25;
/** Sensors, noise and ringing turn a step by about this much. */
const ANGLE_ERROR = Math.sin(8 * DEGREE);
/** In multiples of the whole load: more than any motor draws, and more than any unbalanced load. */
const BEYOND_ANY_LOAD = { balanced: 6, unbalanced: 0.5 };
/** A fault behind a transformer looks like a stalled motor, but few motors draw this many times the whole load. */
const BEYOND_LARGE_MOTOR = 2;
/** A half-wave of a quarter cycle has a fundamental of 0.3 of its peak, and ringing has much less. */
const MAX_STRIKE_CREST = 4;
/** A stalled rotor lags by more than this, and a running load by less. */
const MOTOR_DEGREES = 55;
/** A block of running load as large as the feeder's own lags by less than this. */
const LOAD_DEGREES = 35;
/** Transfers between the busbars of real 10 kV substations dipped the voltage by up to 0.3 %. */
const MIN_THREE_PHASE_DIP = 0.005;
/** Those transfers showed 25 to 50 times the reactance of the lines ahead, and simulated faults of 100 ohm up to 13. */
const MAX_FAULT_OVER_REACH = 20;
/** Leaves room for lines that the model lacks. */
const MOTOR_OVER_REACH = 2;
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
  const overcurrent = step && (restrikes || (!inrush && isFaultCurrent(step, change, direction, settings, shape)));
  const earth = earthFault(change, settings, shape.shiftHolds ? MIN_HELD_SHIFT : undefined);
  // Two phases to ground shift the neutral too.
  if (earth && !(overcurrent && faultedPhases(step.type).length > 1))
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

/** Whether a step shows no more reactance than the lines ahead have. A load's power factor gives it much more. */
function isWithinReach({ impedanceOhm, type, loadS }: CurrentStep, { reach }: DetectorSettings): boolean {
  if (!impedanceOhm) return false;
  const reachOhm = (type.length === 2 && type.endsWith('G') ? reach?.groundOhm : reach?.phaseOhm) ?? 0;
  // The load beside a fault turns its angle further, by about the lines' fraction of the load's impedance.
  return impedanceOhm.im <= reachOhm + (ANGLE_ERROR + (reachOhm * loadS) / 2) * abs(impedanceOhm);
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

function isFaultCurrent(
  step: CurrentStep,
  change: Change,
  direction: Direction,
  settings: DetectorSettings,
  shape: WaveShape,
): boolean {
  const amps = shape.strikeA === undefined ? step.amps : Math.min(shape.strikeA, MAX_STRIKE_CREST * step.amps);
  if (amps < step.pickupA || isLoadTransfer(step, change, settings)) return false;
  // Inrush is unequal on the three phases, and frames have no harmonic to know it by.
  const beyondLoad = step.amps > step.loadA * BEYOND_ANY_LOAD[step.type.startsWith('ABC') ? 'balanced' : 'unbalanced'];
  if (direction === 'reverse') return step.rises && (dip(change) > SAG_DIP || (beyondLoad && !step.balanced));
  if (!step.impedanceOhm) {
    if (!step.rises) return false;
    // With currents alone, a balanced step from nothing may as well be a breaker closing.
    if (step.balanced) return dip(change) > FAULT_DIP || (beyondLoad && step.loadA > DEAD_FRACTION ** 2 * step.amps);
    return beyondLoad || dip(change) > SAG_DIP || shape.strikeA !== undefined;
  }
  const angle = arg(step.impedanceOhm);
  if (step.rises && dip(change) > FAULT_DIP) return true;
  // A current that leads and yet pulls the voltage down has come through a saturated CT.
  if (angle < 0 && step.amps > step.loadA && step.rises && dip(change) > SAG_DIP / 2) return true;
  if (!hasFaultAngle(step.impedanceOhm)) return false;
  const wasDead = largest(change.before.amps) < DEAD_FRACTION ** 2 * step.amps && settings.ratedLoadA === undefined;
  if (step.balanced && wasDead) return angle > LOAD_DEGREES * DEGREE && isWithinReach(step, settings);
  // Without a model there is no reach, and a motor is told by its angle alone.
  if (!settings.reach && step.amps > 2 * step.loadA && angle < MOTOR_DEGREES * DEGREE) return true;
  const likeNoDevice = angle > LOAD_DEGREES * DEGREE && angle < MOTOR_DEGREES * DEGREE;
  const behindTransformer =
    step.amps > (likeNoDevice ? 1 : BEYOND_LARGE_MOTOR) * step.loadA &&
    step.impedanceOhm.im <= (settings.reach?.transformerOhm ?? 0);
  if (shape.strikeA !== undefined || behindTransformer) return true;
  return !isStalledMotor(step, settings) && (beyondLoad || isWithinReach(step, settings));
}

/**
 * Load that is picked up, or moved between two supplies, draws three like currents in phase with a voltage that holds.
 * A fault on three phases is an arc of a few ohms at most, and pulls the voltage down.
 */
function isLoadTransfer(
  { type, impedanceOhm, amps, loadA }: CurrentStep,
  change: Change,
  { reach }: DetectorSettings,
): boolean {
  if (!type.startsWith('ABC') || !impedanceOhm || dip(change) > SAG_DIP) return false;
  // A VT on the line's side of a closing breaker has no voltage before it to show a dip by.
  const wasLive = largest(change.before.volts) > DEAD_FRACTION * largest(change.during.volts);
  if (wasLive && dip(change) < MIN_THREE_PHASE_DIP) return true;
  return (
    abs(impedanceOhm) > MAX_FAULT_OVER_REACH * (reach?.phaseOhm || Infinity) && amps < BEYOND_ANY_LOAD.balanced * loadA
  );
}

/** However large its current, a stalled motor has more reactance than the lines ahead, or less resistance for it. */
function isStalledMotor({ balanced, impedanceOhm }: CurrentStep, { reach }: DetectorSettings): boolean {
  if (!balanced || !impedanceOhm || !reach || arg(impedanceOhm) < MOTOR_DEGREES * DEGREE) return false;
  const steepestRad = reach.steepestRad ?? Infinity;
  return (
    impedanceOhm.im > MOTOR_OVER_REACH * reach.phaseOhm || arg(impedanceOhm) > steepestRad + 2 * Math.asin(ANGLE_ERROR)
  );
}

/** Outside these angles a step gives power back, or is a capacitor's. */
function hasFaultAngle(impedanceOhm: Complex): boolean {
  return arg(impedanceOhm) >= -35 * DEGREE && arg(impedanceOhm) <= 110 * DEGREE;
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
