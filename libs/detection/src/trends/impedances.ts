import type { Origin, TrendPoint, TrendQuantity } from '#domain';
import { type Complex, abs, add, div, mul, scale, sub } from '#numerics';
import { sequenceComponents } from '#signal';
import { type Change, correlate, differences, isThreePhase } from '../classify/change.js';
import { type Snapshot, largest } from '../quantities.js';

/** How far a phasor may be off by noise. */
export interface PhasorNoise {
  volts: number;
  amps: number;
}

/** Unequal sensors leak about this fraction of one sequence into the others. */
const SENSOR_MISMATCH = 0.001;
/** The relative error at which the quality is a half. */
const HALF_QUALITY_ERROR = 0.1;
/** A point with less says nothing, and is not sent. */
const MIN_QUALITY = 0.05;

function qualityOf(relativeError: number): number {
  return 1 / (1 + (relativeError / HALF_QUALITY_ERROR) ** 2);
}

export function trendPoint(
  origin: Origin,
  timeNs: bigint,
  quantity: TrendQuantity,
  ohm: Complex,
  quality: number,
): TrendPoint | undefined {
  if (!(quality >= MIN_QUALITY && Number.isFinite(abs(ohm)))) return undefined;
  return { ...origin, timeNs, quantity, resistanceOhm: ohm.re, reactanceOhm: ohm.im, quality };
}

/** V/I of each sequence. A monitor of fewer than three phases has only V/I of its phases, given as `positive`. */
export function sequenceTrends(
  origin: Origin,
  timeNs: bigint,
  { volts, amps }: Snapshot,
  noise: PhasorNoise,
): TrendPoint[] {
  if (!volts || !amps) return [];
  const voltsError = Math.hypot(noise.volts, SENSOR_MISMATCH * largest(volts));
  const ampsError = Math.hypot(noise.amps, SENSOR_MISMATCH * largest(amps));
  const point = (quantity: TrendQuantity, v: Complex, i: Complex): TrendPoint[] => {
    const quality = qualityOf(Math.hypot(voltsError / abs(v), ampsError / abs(i)));
    const trend = trendPoint(origin, timeNs, quantity, div(v, i), quality);
    return trend ? [trend] : [];
  };
  if (!isThreePhase(volts) || !isThreePhase(amps)) {
    const phase = volts.findIndex((v, index) => abs(v) > 0 && abs(amps[index]) > 0);
    return phase < 0 ? [] : point('positive', volts[phase], amps[phase]);
  }
  const [v, i] = [volts, amps].map(sequenceComponents);
  return (['positive', 'negative', 'zero'] as const).flatMap((name) => point(name, v[name], i[name]));
}

/** -dV/dI of a disturbance ahead of the monitor. The zero sequence is left out, as it has an impedance of its own. */
export function sourceTrend(
  origin: Origin,
  timeNs: bigint,
  change: Change,
  noiseVolts: number,
): TrendPoint | undefined {
  const { before, during } = change;
  if (!before.volts || !before.amps) return undefined;
  const [volts, amps] = [differences(before.volts, during.volts), differences(before.amps, during.amps)].map(
    (steps) => {
      const { positive, negative } = sequenceComponents(steps);
      return [positive, negative];
    },
  );
  const ohm = scale(correlate(volts, amps), -1 / correlate(amps, amps).re);
  const misfit = largest(volts.map((v, index) => add(v, mul(ohm, amps[index]))));
  const error = Math.hypot(noiseVolts, misfit, (SENSOR_MISMATCH / 2) * largest(before.volts));
  return trendPoint(origin, timeNs, 'source', ohm, qualityOf(error / largest(volts)));
}

/** One end of a line: positive-sequence RMS phasors, with the current flowing into the line. */
export interface LineEnd {
  volts: Complex;
  amps: Complex;
}

/**
 * The series impedance of the pi section between two synchronised ends: Z = (V1^2 - V2^2) / (V2 I1 - V1 I2).
 * The quality falls as the voltage drop nears the sensors' error, and as load is tapped off between the ends.
 */
export function lineImpedanceBetween(near: LineEnd, far: LineEnd): { ohm: Complex; quality: number } {
  const [drop, voltsSum] = [sub(near.volts, far.volts), add(near.volts, far.volts)];
  const ohm = div(mul(drop, voltsSum), sub(mul(far.volts, near.amps), mul(near.volts, far.amps)));
  const tappedA = (div(add(near.amps, far.amps), voltsSum).re * abs(voltsSum)) / 2;
  const throughA = abs(sub(near.amps, far.amps)) / 2;
  // Where along the line the load hangs is unknown, which moves the result by up to half its fraction of the current.
  const error = Math.hypot((SENSOR_MISMATCH * abs(near.volts)) / abs(drop), tappedA / throughA / 2);
  return { ohm, quality: qualityOf(error) || 0 };
}
