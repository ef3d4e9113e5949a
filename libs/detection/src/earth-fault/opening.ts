// What the first cycles of an earth fault tell: its direction and phase, how long its first strike burnt, and the coil.
import { type EarthFaultReading, type FaultType, faultedPhases, feederMargin } from '#domain';
import { betweenPhases, isThreePhase } from '../classify/change.js';
import type { Direction } from '../classify/direction.js';
import { typeOfSteps } from '../classify/fault-type.js';
import type { Measurements } from '../incident/measurements.js';
import { peakOf } from '../incident/smooth.js';
import { largest } from '../quantities.js';
import { measureCoil } from './coil.js';
import { feederCriteria } from './criteria.js';
import { extinctionOf } from './extinction.js';

/** Later, the drift of the steady state that was subtracted outweighs what the samples add. */
export const OPENING_CYCLES = 3;
/** The coil's integrals start this long before the inception, which a high resistance makes hard to time. */
const LEAD_CYCLES = 1 / 4;
/** The steady criteria need a cycle that the charging transient has left. */
const STANDING_CYCLES = 1.5;

/**
 * Of a fault that stays on. On four simulated networks, the first 0.4 cycles placed it three times closer than 2.5 cycles
 * did, as the small current that follows says little and arcs erratically. A slower recorder misses the transient.
 */
const CHARGING = { cycles: 0.4, leastSamples: 32, overSteady: 2 };

export interface Opening {
  reading: Omit<EarthFaultReading, 'strikes'>;
  /** Each is absent where the currents do not tell. */
  direction?: Direction;
  type?: FaultType;
}

/** @param outBy The sample index by which the first strike had gone out, if it has. */
export function readOpening(
  { reader, baseline }: Pick<Measurements, 'reader' | 'baseline'>,
  inception: number,
  now: number,
  outBy?: number,
): Opening | undefined {
  const { estimator } = baseline;
  const lead = reader.cycles(LEAD_CYCLES);
  const to = Math.min(now, inception + reader.cycles(OPENING_CYCLES));
  const waves = reader.read(inception - lead, to);
  const change = waves && baseline.subtractFrom(waves, inception - lead);
  if (!change?.residualVolts || !change.residualAmps || to - inception < estimator.length) return undefined;
  const wholeShift = change.residualVolts.map((volts) => volts / 3);
  const [shift, residualAmps] = [wholeShift.subarray(lead), change.residualAmps.subarray(lead)];
  const phaseAmps = (change.amps ?? []).map((amps) => amps.subarray(lead, lead + estimator.length));

  const steps = phaseAmps.map((amps) => estimator.phasor(amps, 0));
  const unsharedA = largest(betweenPhases(steps));
  const errors = { noiseA: 2 * baseline.noise('residualAmps'), phaseA: unsharedA };
  const stands = outBy === undefined && to - inception > reader.cycles(STANDING_CYCLES);
  const criteria = feederCriteria({ shift, residualAmps, ...errors }, estimator, stands);
  const margin = feederMargin({ criteria });
  if (margin <= 1) return { reading: { criteria }, direction: margin < -1 ? 'reverse' : undefined };

  // The fault's current is on one phase, while the feeder's own charging current is the same on all three.
  const standsOut = isThreePhase(steps) && unsharedA > 2 * baseline.noise('amps');
  const type = standsOut ? typeOfSteps(steps, 1) : undefined;
  const charging = chargingSamples(
    shift,
    residualAmps,
    estimator.samplesPerCycle,
    outBy === undefined ? undefined : outBy - inception,
  );
  // An open-delta winding's ratio is often misstated, so only phase voltages give the coil's ohms.
  const hasPhases = isThreePhase(baseline.phasorsAt(inception).volts);
  return {
    reading: {
      criteria,
      ...(charging !== undefined && { chargingS: charging / reader.ring.rateHz }),
      ...(hasPhases && measureCoil(wholeShift, change.residualAmps, estimator.samplesPerCycle)),
    },
    direction: 'forward',
    type: type && faultedPhases(type).length === 1 ? type : undefined,
  };
}

function chargingSamples(
  shift: Float32Array,
  residualAmps: Float32Array,
  samplesPerCycle: number,
  outBy?: number,
): number | undefined {
  if (outBy !== undefined)
    return extinctionOf(shift.subarray(0, outBy), residualAmps.subarray(0, outBy), samplesPerCycle);
  const samples = Math.round(CHARGING.cycles * samplesPerCycle);
  const steadyA = peakOf([residualAmps.subarray(-Math.round(samplesPerCycle / 2))]);
  const hasSurge = peakOf([residualAmps.subarray(0, samples)]) > CHARGING.overSteady * steadyA;
  return hasSurge && samples >= CHARGING.leastSamples ? samples : undefined;
}
