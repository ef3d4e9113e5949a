// Whether a step in current is a fault's: by its size, the dip that it causes, and the impedance that would draw it.
import { type Complex, abs, arg } from '#numerics';
import { largest } from '../quantities.js';
import type { DetectorSettings } from '../settings.js';
import { type Change, DEAD_FRACTION, dip, voltageStep } from './change.js';
import type { CurrentStep } from './current-step.js';
import type { Direction } from './direction.js';

export const DEGREE = Math.PI / 180;
/** No motor or transformer is allowed to pull the voltage down so far. */
export const FAULT_DIP = 0.25;
/** Sensors, noise and ringing turn a step by about this much. */
const ANGLE_ERROR = Math.sin(8 * DEGREE);
/** In multiples of the whole load: more than any motor draws, and more than any unbalanced load. */
const BEYOND_ANY_LOAD = { balanced: 6, unbalanced: 0.5 };
/** A fault behind a transformer looks like a stalled motor, but few motors draw this many times the whole load. */
const BEYOND_LARGE_MOTOR = 2;
/** A half-wave of a quarter cycle has a fundamental of 0.3 of its peak, and ringing has much less. */
const MAX_STRIKE_CREST = 4;
/** A stalled rotor lags by more than this, and a running load by less. */
export const MOTOR_DEGREES = 55;
/** A block of running load as large as the feeder's own lags by less than this. */
const LOAD_DEGREES = 35;
/** Transfers between real 10 kV busbars that had a fault's angle dipped the voltage by up to 0.3 %. */
const MIN_THREE_PHASE_DIP = 0.005;
/** They moved the voltage's phasor by up to 4.7 %, mostly in angle. */
const MAX_TRANSFER_STEP = 0.06;
/** They showed 25 to 50 times the reach of their guessed model. */
const MAX_FAULT_OVER_REACH = 20;
/** The farthest fault on lines whose resistance is three times their reactance, with a little of its own. */
const MAX_SHORT_OVER_REACH = 4;
/** Leaves room for lines that the model lacks. */
const MOTOR_OVER_REACH = 2;
/** A sag as IEEE 1159 has it. */
export const SAG_DIP = 0.1;

/** Whether a step shows no more reactance than the lines ahead have. A load's power factor gives it much more. */
export function isWithinReach({ impedanceOhm, type, loadS }: CurrentStep, { reach }: DetectorSettings): boolean {
  if (!impedanceOhm) return false;
  const reachOhm = (type.length === 2 && type.endsWith('G') ? reach?.groundOhm : reach?.phaseOhm) ?? 0;
  // The load beside a fault turns its angle further, by about the lines' fraction of the load's impedance.
  return impedanceOhm.im <= reachOhm + (ANGLE_ERROR + (reachOhm * loadS) / 2) * abs(impedanceOhm);
}

export function isFaultCurrent(
  step: CurrentStep,
  change: Change,
  direction: Direction,
  settings: DetectorSettings,
  strikeA: number | undefined,
): boolean {
  const amps = strikeA === undefined ? step.amps : Math.min(strikeA, MAX_STRIKE_CREST * step.amps);
  if (amps < step.pickupA || isLoadTransfer(step, change, settings)) return false;
  // Inrush is unequal on the three phases, and frames have no harmonic to know it by.
  const beyondLoad = step.amps > step.loadA * BEYOND_ANY_LOAD[step.type.startsWith('ABC') ? 'balanced' : 'unbalanced'];
  if (direction === 'reverse') return step.rises && (dip(change) > SAG_DIP || (beyondLoad && !step.balanced));
  if (!step.impedanceOhm) {
    if (!step.rises) return false;
    // With currents alone, a balanced step from nothing may as well be a breaker closing.
    if (step.balanced) return dip(change) > FAULT_DIP || (beyondLoad && step.loadA > DEAD_FRACTION ** 2 * step.amps);
    return beyondLoad || dip(change) > SAG_DIP || strikeA !== undefined;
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
  if (strikeA !== undefined || behindTransformer) return true;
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
  if (!type.startsWith('ABC') || !impedanceOhm) return false;
  // A VT on the line's side of a closing breaker has no voltage before it to show a dip by.
  const wasLive = largest(change.before.volts) > DEAD_FRACTION * largest(change.during.volts);
  const overReach = abs(impedanceOhm) / (Math.max(reach?.phaseOhm ?? 0, reach?.transformerOhm ?? 0) || Infinity);
  // A very stiff source holds its voltage through a fault too, but no load has so low an impedance, with a line's angle.
  const isShort =
    overReach > 0 &&
    overReach < MAX_SHORT_OVER_REACH &&
    Math.sin(arg(impedanceOhm)) > ANGLE_ERROR &&
    amps > BEYOND_LARGE_MOTOR * loadA;
  if (wasLive && dip(change) < MIN_THREE_PHASE_DIP && !isShort) return true;
  if (wasLive && voltageStep(change) > MAX_TRANSFER_STEP) return false;
  return overReach > MAX_FAULT_OVER_REACH && amps < BEYOND_ANY_LOAD.balanced * loadA;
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
export function hasFaultAngle(impedanceOhm: Complex): boolean {
  return arg(impedanceOhm) >= -35 * DEGREE && arg(impedanceOhm) <= 110 * DEGREE;
}
