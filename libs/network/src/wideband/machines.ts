// To a sudden change, a rotating machine is an EMF that holds behind its subtransient impedance r + x s/w0. The EMF is
// part of the pre-fault state, so the change sees the impedance alone. The star point is taken as unearthed.
// Within a cycle or two the rotor's flux decays and its speed drifts. That acts on the positive sequence and on the
// stator's offset only, which a reciprocal admittance cannot do, so it is fitted as a modulated current.
import { PHASES, type Phase } from '#domain';
import { type Complex, ONE, ZERO, add, complex, div, scale } from '#numerics';
import type { ShuntLeg } from '../network.js';
import { nominalVoltsAt } from '../operating-state/state.js';
import type { ModelContext } from './circuit-model.js';
import type { CurrentStep } from './modulated-currents.js';
import type { Spectrum } from './spectra.js';

export type Leg = Pick<ShuntLeg, 'from' | 'to'>;

export interface RatedLeg extends Leg {
  siemens: number;
  peakA: number;
}

/**
 * A dip of a third drives 1.7 times the rated current through 0.2 per unit, and the rotor lets go of it in about two
 * cycles. The smaller steps were chosen so that little but noise was left on simulated faults with induction motors.
 */
export const ROTOR_STEPS: CurrentStep[] = [
  { order: 1, atCycles: 0, riseCycles: 2, sigma: 1.7 },
  { order: 1, atCycles: 0.7, riseCycles: 2, sigma: 0.8 },
  { order: 0, atCycles: 0, riseCycles: 0.3, sigma: 0.15 },
  { order: 0, atCycles: 0.5, riseCycles: 1, sigma: 0.15 },
];

const DELTA: Leg[] = PHASES.map((from) => ({ from, to: ((from + 1) % 3) as Phase }));

export function isThreePhase(legs: readonly Leg[]): boolean {
  return (
    legs.length >= 3 && new Set(legs.flatMap(({ from, to }) => (to === 'ground' ? [from] : [from, to]))).size === 3
  );
}

/** Each leg's part of a rating. Three phases become a delta, which carries no zero sequence. */
export function ratedLegs({ network }: ModelContext, bus: string, legs: readonly Leg[], ratedVa: number): RatedLeg[] {
  const own = isThreePhase(legs) ? DELTA : legs;
  return own.map(({ from, to }) => {
    const volts = nominalVoltsAt(network, bus) * (to === 'ground' ? 1 : Math.sqrt(3));
    const amperes = ratedVa / own.length / volts;
    return { from, to, siemens: amperes / volts, peakA: Math.SQRT2 * amperes };
  });
}

/** A function of s/w0 in every slot but the fundamental of the pre-fault state, where the load flow holds instead. */
export function offFundamental({ band, network }: ModelContext, at: (perUnitS: Complex) => Complex): Spectrum {
  const perOmega = 1 / (2 * Math.PI * network.frequencyHz);
  return band.all.of((slot) => (slot === band.steady.from ? ZERO : at(scale(band.s[slot], perOmega))));
}

export function seriesAdmittancePu(resistancePu: number, reactancePu: number, perUnitS: Complex): Complex {
  return div(ONE, add(complex(resistancePu), scale(perUnitS, reactancePu)));
}

/** Of a series circuit, the derivative of the admittance Y with its resistance is -Y^2. */
export function perSeriesResistance({ band }: ModelContext, admittance: Spectrum): Spectrum {
  return band.all.scaled(band.all.product(admittance, admittance), -1);
}
