// Take the state before a disturbance away, and the disturbance is the only source in a passive network. Energy then
// flows away from it: E(t) = integral of dv di stays negative at a monitor that faces it, and positive at any other.
// That holds for the zero sequence alone too, however the neutral is earthed.
import type { Disturbance } from '#domain';
import { type Complex, ZERO, abs, mul, polar, sub } from '#numerics';

import { type Change, correlate, differences, voltageStep } from './change.js';

export type Direction = Disturbance['direction'];

/** A pure reactance gives 1, and unrelated noise about 0. */
const LEAST_COHERENCE = 0.15;
/** A smaller change of voltage is lost in the error of its baseline. */
export const LEAST_VOLTAGE_STEP = 0.004;

/** From the changes in voltage and current since the inception. */
export function directionOfEnergy(
  volts: readonly Float32Array[],
  amps: readonly Float32Array[],
  samplesPerCycle: number,
): Direction {
  let [energy, energies, voltSquares, ampSquares] = [0, 0, 0, 0];
  for (let n = 0; n < volts[0].length; n++) {
    for (let phase = 0; phase < volts.length; phase++) {
      energy += volts[phase][n] * amps[phase][n];
      voltSquares += volts[phase][n] ** 2;
      ampSquares += amps[phase][n] ** 2;
    }
    energies += energy;
  }
  return fromCoherence((4 * Math.PI * energies) / (samplesPerCycle * Math.sqrt(voltSquares * ampSquares)));
}

/** What lies behind a monitor ranges from a source's reactance to a load with its capacitors. */
const TOWARDS_RESISTANCE = polar(1, -0.45);
/** Midway between a resistive and a bolted fault. */
const FAULT_ANGLE = polar(1, -0.7);
/** Of an isolated network the part behind is a capacitance; a coil leaves only its losses to go by. */
const TOWARDS_LOSSES = polar(1, 0.03);
const LEAST_LOSS_SHARE = 0.02;

export function directionOfPhasors(change: Change): Direction {
  const { before, during } = change;
  if (!before.volts || !during.amps) return 'unknown';
  const amps = differences(before.amps, during.amps);
  if (voltageStep(change) > LEAST_VOLTAGE_STEP) {
    return fromCoherence(cosine(mul(correlate(differences(before.volts, during.volts), amps), TOWARDS_RESISTANCE)));
  }
  // Behind a stiff source the voltage holds, and current that rises in step with it flows forward.
  if (correlate(during.amps, during.amps).re <= correlate(before.amps ?? [], before.amps ?? []).re) return 'unknown';
  return fromCoherence(-cosine(mul(correlate(before.volts, amps), FAULT_ANGLE)));
}

export function directionOfResiduals({ before, during }: Change): Direction {
  if (!during.residualVolts || !during.residualAmps) return 'unknown';
  const volts = sub(during.residualVolts, before.residualVolts ?? ZERO);
  const power = correlate([volts], [sub(during.residualAmps, before.residualAmps ?? ZERO)]);
  // A healthy feeder draws its own charging current, which leads.
  if (power.im > LEAST_COHERENCE * abs(power)) return 'forward';
  const losses = cosine(mul(power, TOWARDS_LOSSES));
  return losses < -LEAST_LOSS_SHARE ? 'forward' : losses > 0 ? 'reverse' : 'unknown';
}

function cosine(phasor: Complex): number {
  return phasor.re / abs(phasor);
}

function fromCoherence(coherence: number): Direction {
  if (!(Math.abs(coherence) > LEAST_COHERENCE)) return 'unknown';
  return coherence < 0 ? 'forward' : 'reverse';
}
