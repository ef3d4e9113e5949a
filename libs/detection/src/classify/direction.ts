// Take the state before a disturbance away, and the disturbance is the only source in a passive network. Energy then
// flows away from it: E(t) = integral of dv di stays negative at a monitor that faces it, and positive at any other.
// That holds for the zero sequence alone too, however the neutral is earthed.
import { type Disturbance, type Phase, faultedPhases } from '#domain';
import { type Complex, ZERO, abs, mul, polar, sub } from '#numerics';
import { type Waves, largest, type Snapshot } from '../quantities.js';
import { type DetectorSettings, isEnergised } from '../settings.js';
import {
  type Change,
  DEAD_FRACTION,
  betweenPhases,
  correlate,
  differences,
  excessAmps,
  voltageStep,
} from './change.js';
import { MIN_HELD_SHIFT, earthFault } from './earth-fault.js';
import { typeOfSteps } from './fault-type.js';

export type Direction = Disturbance['direction'];

/** A pure reactance gives 1, and unrelated noise about 0. */
const MIN_COHERENCE = 0.15;
/** A smaller change of voltage is lost in the error of its baseline. */
const MIN_VOLTAGE_STEP = 0.004;

/**
 * From the changes in voltage and current since the inception.
 * @param errorA An error in phase with the voltage piles up energy too, and must not pass for a fault ahead.
 */
export function directionOfEnergy(
  volts: readonly Float32Array[] | undefined,
  amps: readonly Float32Array[] | undefined,
  samplesPerCycle: number,
  errorA = 0,
): Direction {
  if (!volts || !amps) return 'unknown';
  let [energy, energies, voltSquares, ampSquares] = [0, 0, 0, 0];
  for (let n = 0; n < volts[0].length; n++) {
    for (let phase = 0; phase < volts.length; phase++) {
      energy += volts[phase][n] * amps[phase][n];
      voltSquares += volts[phase][n] ** 2;
      ampSquares += amps[phase][n] ** 2;
    }
    energies += energy;
  }
  const { length } = volts[0];
  const coherence = (4 * Math.PI * energies) / (samplesPerCycle * Math.sqrt(voltSquares * ampSquares));
  const byError = (2 * Math.PI * (length / samplesPerCycle) * errorA) / Math.sqrt(ampSquares / length);
  return fromCoherence(coherence < 0 ? Math.min(0, coherence + byError) : coherence);
}

/** Centres the test on the impedance behind a monitor, which ranges from a source's reactance to a load with capacitors. */
const TOWARDS_RESISTANCE = polar(1, -0.45);
/** Turns a current by -40 degrees, midway between the angles of a resistive and a bolted fault. */
const FAULT_ANGLE = polar(1, -0.7);
/** Of an isolated network the part behind is a capacitance; a coil leaves only its losses to go by. */
const TOWARDS_LOSSES = polar(1, 0.03);
/** The least active part of a residual current that counts as a coil's losses. Chosen on simulated resonant networks. */
const MIN_LOSS_FRACTION = 0.02;
/** Three unequal CTs give a false residual of about this fraction of the load. */
const MIN_RESIDUAL_FRACTION = 0.002;

/** A current that changes by this many times the voltage's share does not merely follow the voltage. */
const OWN_STEP = 8;
/** Multiples of the noise, below which a phase or a residual gives no direction. Chosen on simulated events. */
const OVER_NOISE = 3;
const OVER_RESIDUAL_NOISE = 1.5;

/** What the direction can use when there are waveforms, and not only phasors. */
export interface TransientInputs {
  /** What the disturbance added to each wave, from its inception on. */
  superimposed: Waves;
  samplesPerCycle: number;
  /** The largest phasors that noise alone gives. */
  noiseVolts: number;
  noiseA: number;
  noiseResidualA: number;
}

export function directionOf(change: Change, settings: DetectorSettings, transients?: TransientInputs): Direction {
  const { before, during } = change;
  const isLive = ({ volts }: Snapshot): boolean => isEnergised(settings, largest(volts));
  // A dead line is energised from its source's side, so the current points to what draws it, and the change does not.
  if (before.volts && during.volts && during.amps && !isLive(before) && isLive(during))
    return fromCoherence(-cosine(mul(correlate(during.volts, during.amps), FAULT_ANGLE)));
  const byPhases = change.during.volts && change.during.amps && !earthFault(change, settings, MIN_HELD_SHIFT);
  return byPhases ? directionOfPhases(change, transients) : directionOfResiduals(change, transients);
}

function directionOfPhases(change: Change, transients?: TransientInputs): Direction {
  const { before, during } = change;
  const [volts, amps] = [differences(before.volts, during.volts), differences(before.amps, during.amps)];
  // The healthy phases' currents say nothing of where a fault on a phase without a CT is.
  const lacksCt = (phase: Phase): boolean => abs(during.amps?.[phase] ?? ZERO) === 0;
  const disturbed = faultedPhases(typeOfSteps(volts, 0));
  if (disturbed.length === 1 && lacksCt(disturbed[0])) return 'unknown';
  // Behind a stiff source the voltage holds, and current that rises in step with it flows forward.
  const byVoltage = fromCoherence(-cosine(mul(correlate(before.volts ?? [], amps), FAULT_ANGLE)));
  const step = voltageStep(change);
  if (byVoltage === 'forward' && step < DEAD_FRACTION && largest(amps) > OWN_STEP * step * largest(before.amps))
    return 'forward';
  if (step < MIN_VOLTAGE_STEP || largest(volts) < OVER_NOISE * (transients?.noiseVolts ?? 0)) return 'unknown';
  const byEnergy = transients
    ? directionOfEnergy(transients.superimposed.volts, transients.superimposed.amps, transients.samplesPerCycle)
    : 'unknown';
  return byEnergy === 'unknown' ? fromCoherence(cosine(mul(correlate(volts, amps), TOWARDS_RESISTANCE))) : byEnergy;
}

function directionOfResiduals(change: Change, transients?: TransientInputs): Direction {
  const { before, during } = change;
  if (!during.residualVolts || !during.residualAmps) return 'unknown';
  const amps = sub(during.residualAmps, before.residualAmps ?? ZERO);
  const noiseA = transients?.noiseA ?? 0;
  // A healthy feeder's charging current is the same on all phases. Where nothing behind the monitor has capacitance,
  // a faulted feeder has no residual current, and its faulted phase returns what the other two draw.
  const shift = sub(during.residualVolts, before.residualVolts ?? ZERO);
  const steps = excessAmps(change);
  const chargingA = steps.map((step) => -correlate([shift], [step]).im / abs(shift));
  const [returnedA, ...drawnA] = chargingA.sort((a, b) => a - b);
  if (drawnA.length > 0 && drawnA.every((drawn) => drawn > noiseA) && abs(amps) < -returnedA / 2) return 'forward';
  const errorA = OVER_RESIDUAL_NOISE * (transients?.noiseResidualA ?? 0);
  if (abs(amps) < Math.max(errorA, MIN_RESIDUAL_FRACTION * largest(before.amps))) return 'unknown';
  const { residualVolts, residualAmps } = transients?.superimposed ?? {};
  if (transients && residualVolts && residualAmps) {
    const byEnergy = directionOfEnergy([residualVolts], [residualAmps], transients.samplesPerCycle, errorA);
    if (byEnergy !== 'unknown') return byEnergy;
  }
  const power = correlate([shift], [amps]);
  // On an isolated network the faulted feeder returns the others' charging current, which is capacitive.
  if (power.im > MIN_COHERENCE * abs(power)) return 'forward';
  const losses = cosine(mul(power, TOWARDS_LOSSES));
  if (losses < -Math.max(MIN_LOSS_FRACTION, errorA / abs(amps))) return 'forward';
  const noFaultCurrent = steps.length > 0 && largest(betweenPhases(steps)) < 2 * OVER_NOISE * noiseA;
  return losses > 0 || noFaultCurrent ? 'reverse' : 'unknown';
}

function cosine(phasor: Complex): number {
  return phasor.re / abs(phasor);
}

function fromCoherence(coherence: number): Direction {
  if (!(Math.abs(coherence) > MIN_COHERENCE)) return 'unknown';
  return coherence < 0 ? 'forward' : 'reverse';
}
