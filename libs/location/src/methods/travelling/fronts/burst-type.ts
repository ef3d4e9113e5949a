// The first aerial front is the fault's currents less their mean, and the ground front is that mean. So one phase to
// ground points along (2, -1, -1), two phases along (1, -1, 0), and a healthy phase has aerial + ground = 0.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { type FaultType, PHASES, type Phase, faultTypeOf } from '#domain';
import { dot, leastBy, rms } from '#numerics';
import { type Arrival, clearestStep } from './arrival.js';
import { changeAfterFront, isLasting } from './power-frequency.js';
import { type WaveDirection, waveDirection } from './wave-direction.js';
import type { ArrivalSet } from './arrival-set.js';

/** An untransposed line turns a front by about this much. */
const ONE_PHASE_COSINE = Math.cos((12 * Math.PI) / 180);
/** Narrower, since a three-phase fault may point anywhere. */
const TWO_PHASE_SINE = Math.sin((6 * Math.PI) / 180);

/** Fractions of the energy of the change in current. */
const LEAST_TURNING = 0.003;
const LEAST_GROUND_FRACTION = 0.01;
const LEAST_SIGMAS = 3;

/** The waves keep to one axis when less than this of their energy lies across it. Field records of one phase have 0.01 to 0.1. */
const MOST_CROSS_RATIO = 0.15;
/** Unequal CTs put about this much of an aerial wave into the ground mode. */
const LEAST_GROUND_GAIN = 0.1;

/** From the monitors that show the fronts most clearly. Undefined when their channels cannot tell, or they disagree. */
export function typeOfBursts({ arrivals, faultCase }: ArrivalSet): FaultType | undefined {
  const grounded = arrivals.filter((arrival) => arrival.ground);
  const clearest = leastBy(grounded.length > 0 ? grounded : arrivals, (arrival) => -(clearestStep(arrival)?.snr ?? 0));
  const wider = clearest && widerType(clearest, faultCase.network.frequencyHz);
  if (!clearest || wider) return wider;
  const ofFront = typeOf(clearest);
  const phases = new Set(arrivals.flatMap((arrival) => lonePhaseOf(arrival) ?? []));
  if (phases.size === 0) return isFaithful(clearest) ? ofFront : undefined;
  // Two ends that show different phases name them differently, and neither is known to be right.
  if (phases.size > 1) return undefined;
  return arrivals.some(hasOpposingGround) ? ofFront : faultTypeOf([...phases], true);
}

function directionAt(arrival: Arrival): WaveDirection | undefined {
  const step = clearestStep(arrival);
  return step && waveDirection(step.quantity, arrival);
}

function strongestOf(phases: readonly number[]): Phase {
  return leastBy(PHASES, (phase) => -Math.abs(phases[phase])) ?? 0;
}

/** The phase on whose axis the waves stay, if any. */
function lonePhaseOf(arrival: Arrival): Phase | undefined {
  const direction = directionAt(arrival);
  if (!direction || direction.crossRatio > MOST_CROSS_RATIO) return undefined;
  const phase = strongestOf(direction.axis);
  return Math.sqrt(1.5) * Math.abs(direction.axis[phase]) > ONE_PHASE_COSINE ? phase : undefined;
}

/**
 * A ground mode against the lone phase means that the other two are faulted. A real VT's earth lead rings in all phases
 * at once, so a voltage's ground mode counts only when it comes later than the aerial one.
 */
function hasOpposingGround(arrival: Arrival): boolean {
  const { aerial, ground, quantities } = arrival;
  const [step, direction] = [clearestStep(arrival), directionAt(arrival)];
  if (!step || !direction || !ground) return false;
  const phase = strongestOf(direction.axis);
  if (ground.index - aerial.index > 2 * step.riseSamples) {
    const column = quantities.filter((quantity) => quantity.ground).indexOf(step.quantity);
    return ground.heights[column] * step.phases[phase] < 0;
  }
  return (
    step.quantity.name === 'current' && direction.groundGain * Math.sign(direction.axis[phase]) < -LEAST_GROUND_GAIN
  );
}

/** Whether the first front shows the wave on the line, and not the sensor's ringing or the recorder's limit. */
function isFaithful(arrival: Arrival): boolean {
  const step = clearestStep(arrival);
  return step?.isMainSwing === false && (!step.quantity.ground || directionAt(arrival) !== undefined);
}

/**
 * A fault of two phases and ground, or of three, may happen to start like a simpler one. A long burst shows it, since
 * the aerial current of the simpler faults keeps its direction while theirs turns.
 */
function widerType(arrival: Arrival, frequencyHz: number): FaultType | undefined {
  const current = arrival.quantities.find(({ name, ground }) => name === 'current' && ground);
  const change = current && changeAfterFront(current, arrival, frequencyHz);
  // A high-passed current keeps nothing of the power frequency to turn.
  if (!change || !isLasting(current, arrival, frequencyHz)) return undefined;
  const [a, b, c] = change.channels;
  const x = a.map((value, n) => (2 * value - b[n] - c[n]) / Math.sqrt(6));
  const y = b.map((value, n) => (value - c[n]) / Math.SQRT2);
  const ground = a.map((value, n) => (value + b[n] + c[n]) / Math.sqrt(3));
  const aerialSquares = dot(x, x) + dot(y, y);
  const turning = (dot(x, x) * dot(y, y) - dot(x, y) ** 2) / aerialSquares ** 2;
  const sidewaysAmps = Math.sqrt((turning * aerialSquares) / x.length);
  if (!(turning > LEAST_TURNING && sidewaysAmps > LEAST_SIGMAS * change.sigma)) return undefined;
  if (dot(ground, ground) < LEAST_GROUND_FRACTION * aerialSquares) return 'ABC';
  const healthy = leastBy(PHASES, (phase) => rms(change.channels[phase]));
  return faultTypeOf(
    PHASES.filter((phase) => phase !== healthy),
    true,
  );
}

function typeOf(arrival: Arrival): FaultType | undefined {
  const step = clearestStep(arrival);
  if (!step || step.heights.length < 3) return undefined;
  // The cosine of the angle between the front and each phase's own axis.
  const cosines = step.phases.map((value) => (Math.sqrt(1.5) * value) / Math.hypot(...step.phases));
  const column = arrival.quantities.filter((quantity) => quantity.ground).indexOf(step.quantity);
  const groundSign = Math.sign(arrival.ground?.heights[column] ?? 0);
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
