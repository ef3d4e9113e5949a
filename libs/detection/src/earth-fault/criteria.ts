// Whether an earth fault lies ahead of a bay, from the neutral's shift u and the bay's residual current i.
// A healthy feeder is a capacitance with some leakage, so it can only take energy: i = C du/dt + G u.
// The faulted one supplies the rest of the network:           -i = C du/dt + G u + (1/L) integral of u.
//   qu           The charge q grows with u on a healthy feeder, and against it on the faulted one. The measure is the
//                area of that diagram, the integral of u dq, averaged over the first cycle.
//   wattmetric   While the fault stands, only the faulted feeder gives active current.
//   admittance   Only its current can lag u, as it does on an isolated or under-compensated network.
import type { EarthFaultReading } from '#domain';
import { abs, conj, mean, mul, rms, scale } from '#numerics';
import type { PhasorEstimator } from '#signal';
import { integral } from './calculus.js';

/** Assumed: the angle between a residual current and voltage is off by up to two degrees. */
const ANGLE_ERROR_RAD = 0.035;
const NOISE_SIGMAS = 4;
/** Assumed: unequal CTs turn this fraction of a change in the phase currents into a residual. */
const UNEQUAL_CTS = 0.02;

export interface ResidualWaves {
  shift: Float32Array;
  residualAmps: Float32Array;
  /** The RMS of the residual current's noise, and of the change that the phases' currents do not share. */
  noiseA: number;
  phaseA: number;
}

/** The waves start at the inception. With `stands`, the fault still burns in their last cycle. */
export function feederCriteria(
  { shift, residualAmps, noiseA, phaseA }: ResidualWaves,
  estimator: PhasorEstimator,
  stands: boolean,
): EarthFaultReading['criteria'] {
  const { length } = estimator;
  // The steady state that was subtracted has as much noise as a cycle's phasor.
  const errorA = NOISE_SIGMAS * noiseA * Math.sqrt(2 / length) + UNEQUAL_CTS * phaseA;
  const [volts, amps] = [shift.subarray(0, length), residualAmps.subarray(0, length)];
  const givenA = (-2 * mean(integral(volts.map((value, n) => value * amps[n])))) / (length * rms(volts));
  const qu = { name: 'qu', margin: givenA / (ANGLE_ERROR_RAD * abs(estimator.phasor(amps, 0)) + errorA) || 0 } as const;
  if (!stands) return [qu];

  const [u, i] = [shift, residualAmps].map((samples) => estimator.phasor(samples, samples.length - length));
  const againstShift = scale(mul(i, conj(u)), -1 / abs(u) / (ANGLE_ERROR_RAD * abs(i) + errorA));
  return [
    qu,
    { name: 'wattmetric', margin: againstShift.re || 0 },
    // An over-compensated coil makes the faulted feeder's current lead too, so a leading current proves nothing.
    { name: 'admittance', margin: Math.max(0, againstShift.im || 0) },
  ];
}
