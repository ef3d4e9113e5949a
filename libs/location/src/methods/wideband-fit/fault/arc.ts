// An arc's conductance lags its current (Kizilcay):  tau dg/dt = |i|/u - g,  v = i/g,  and u grows as the arc lengthens.
// So v = u i / lag(|i|), which for tau = 0 is the square wave u sign(i). The fit needs v linear in its unknowns, and
// takes it as the square wave plus fitted amounts of the departures from it for a few values of tau, and of a ramp.
import type { Spectrum } from '#network/wideband';
import { ONE, div, scale } from '#numerics';
import type { Measurements } from '../measurements/measurements.js';
import { reversalsOf } from './conduction.js';

/** Between them these stand for any lag up to about a millisecond, which is assumed to cover arcs in air. */
const LAGS_S = [0.0002, 0.0008];

/**
 * The prior standard deviation of each departure, as a fraction of the arc's voltage: where the record shows that the
 * arc is no square wave, and where it does not. The second was chosen on simulated arcs of both kinds.
 */
export const ARC_DEPARTURES = [
  // The delay and the smear of its edges, which also stand for the recorder's filter.
  { sigma: 0.5, unseen: 0.5 },
  { sigma: 0.5, unseen: 0.5 },
  ...LAGS_S.map(() => ({ sigma: 0.6, unseen: 0.05 })),
  // Its growth over the window.
  { sigma: 0.3, unseen: 0.05 },
];

/** The current is interpolated to this many steps in each of the band's. */
const STEPS_PER_SAMPLE = 4;

/** For an arc of one volt that carries this current from `startS`: the square wave, and then each of `ARC_DEPARTURES`. */
export function arcShapes(current: Float64Array, measured: Measurements, startS: number): Spectrum[] {
  const { band, endS, rateHz } = measured;
  const { transient, s, smearS } = band;
  const reversals = reversalsOf(current, measured);
  const edges = transient.zero();
  for (const { atS, sign } of reversals.slice(1)) transient.addScaled(edges, band.pulse(atS), 2 * sign);
  const steps = transient.scaled(edges, 1);
  transient.addScaled(steps, band.pulse(startS), reversals[0].sign);
  transient.addScaled(steps, band.pulse(endS), -reversals[reversals.length - 1].sign);
  const widthS = Math.min(smearS, 1 / rateHz);
  const integral = transient.of((slot) => div(ONE, s[slot]));
  const derivative = transient.of((slot) => scale(s[slot], widthS ** 2));
  return [
    transient.product(steps, integral),
    transient.scaled(edges, widthS),
    transient.product(edges, derivative),
    ...lagsAndGrowth(current, measured),
  ];
}

function lagsAndGrowth(current: Float64Array, { band, inceptionS, endS }: Measurements): Spectrum[] {
  const stepS = band.stepS / STEPS_PER_SAMPLE;
  const count = Math.floor((endS - inceptionS) / stepS);
  const amperesAt = (step: number): number => {
    const at = (inceptionS + step * stepS) / band.stepS;
    const n = Math.min(Math.floor(at), current.length - 2);
    return current[n] + (at - n) * (current[n + 1] - current[n]);
  };
  const amperes = new Float64Array(count + 1).map((_, step) => amperesAt(step));
  // The mean sign over a step, which places a reversal within it.
  const signs = new Float64Array(count).map(
    (_, n) => (amperes[n] + amperes[n + 1]) / (Math.abs(amperes[n]) + Math.abs(amperes[n + 1])) || 0,
  );
  const lagging = LAGS_S.map((lagS) => {
    const rate = -Math.expm1(-stepS / (2 * lagS));
    // An arc strikes hot, so it starts with the conductance that its first milliseconds need.
    let lagged = Math.abs(amperes[Math.min(count, Math.round(lagS / stepS))]);
    return signs.map((sign, n) => {
      const middle = (amperes[n] + amperes[n + 1]) / 2;
      lagged += rate * (Math.abs(middle) - lagged);
      const volts = middle / lagged || 0;
      lagged += rate * (Math.abs(middle) - lagged);
      return volts - sign;
    });
  });
  const ramp = signs.map((sign, n) => sign * (n / count - 0.5));
  return band.transform([...lagging, ramp], 1 / stepS, inceptionS + stepS / 2);
}
