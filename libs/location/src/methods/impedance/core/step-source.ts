// The fault as a source: the opposite of the voltage sqrt2 Re(V e^(j w t)) that stood at its place, from t0 on.
//
//   Vf(s) = -e^(-s t0) (V e^(j w t0) / (s - j w) + conj(V e^(j w t0)) / (s + j w)) / sqrt2
//
// The measurements have passed the recorder's filter and this source has not. In the passband such a filter is
// e^(-s d + b s^3): its delay d joins t0, and the bend b is fitted with it.
import type { AtNode } from '#network';
import { add, block, clamp, type Complex, complex, conj, div, exp, mul, polar, scale, sub } from '#numerics';
import { type FitAlong, fitAlong, whitened } from './fit-along.js';
import type { FaultLoop } from './loop.js';
import type { Transient } from './transient.js';

/** The terms of the fault's equation V = Vf + Rf If at one place, by frequency. */
export interface StepTerms {
  distancePu: number;
  volts: Complex[];
  amps: Complex[];
  /** The two fractions of Vf, before they are turned and delayed. */
  fractions: [Complex, Complex][];
}

export interface StepFit {
  distancePu: number;
  resistanceOhm: number;
  startS: number;
  /** In its own standard deviations. */
  bend: number;
  fit?: FitAlong;
}

const ANY_OHM = 1e3;
const ANY_DELAY_S = 1e-3;
/** A longer step could slip by a cycle of the band. */
const LONGEST_STEP_S = 1e-4;
const SETTLED_S = 1e-6;
/** At a quarter of the sampling rate, where a recorder's filter usually cuts off. */
const BEND_RAD = 0.5;

export class StepSource {
  private readonly omega: number;
  private readonly bends: Complex[];

  constructor(
    private readonly transient: Transient,
    private readonly loop: FaultLoop,
  ) {
    const { steady, rateHz } = transient.recording;
    this.omega = 2 * Math.PI * steady.frequencyHz;
    this.bends = transient.band.map((s) => scale(mul(s, mul(s, s)), BEND_RAD / ((Math.PI / 2) * rateHz) ** 3));
  }

  terms(distancePu: number, swept: readonly AtNode[], preFaultVolts: block.Vector): StepTerms {
    const { loop, omega } = this;
    const [ahead, behind] = [preFaultVolts, block.vector(block.elements(preFaultVolts).map(conj))].map((volts) =>
      scale(loop.of(volts), -Math.SQRT1_2),
    );
    return {
      distancePu,
      volts: swept.map(({ volts }) => loop.of(volts)),
      amps: swept.map(({ faultAmps }) => loop.of(faultAmps)),
      fractions: this.transient.band
        .slice(0, swept.length)
        .map(({ re, im }) => [div(ahead, complex(re, im - omega)), div(behind, complex(re, im + omega))]),
    };
  }

  /** Vf by frequency, at each of these places. */
  spectra(places: readonly StepTerms[], { startS, bend }: StepFit): Complex[][] {
    const turn = polar(1, this.omega * startS);
    const delays = this.bandOf(places[0]).map((s, index) => exp(sub(scale(this.bends[index], bend), scale(s, startS))));
    return places.map(({ fractions }) =>
      fractions.map(([ahead, behind], index) => mul(add(mul(ahead, turn), mul(behind, conj(turn))), delays[index])),
    );
  }

  /**
   * Gauss-Newton steps towards the place, resistance and instant that fit all frequencies, between two places.
   * @param arcVolts Frees a constant voltage in the fault, of about this size.
   */
  fit(
    one: StepTerms,
    other: StepTerms,
    sigmas: readonly number[],
    from: StepFit,
    steps: number,
    arcVolts = 0,
  ): StepFit {
    const band = this.bandOf(one);
    const apart = other.distancePu - one.distancePu;
    let best = from;
    for (let step = 0; step < steps; step++) {
      const { resistanceOhm, startS, bend } = best;
      const [source, otherSource] = this.spectra([one, other], best);
      const turn = polar(1, this.omega * startS);
      const along = clamp((best.distancePu - one.distancePu) / apart, -1, 2);
      const [gap, slope, byOhms, byDelay, byBend, byArc]: Complex[][] = [[], [], [], [], [], []];
      band.forEach((s, index) => {
        const here = sub(sub(one.volts[index], source[index]), scale(one.amps[index], resistanceOhm));
        const there = sub(sub(other.volts[index], otherSource[index]), scale(other.amps[index], resistanceOhm));
        const [ahead, behind] = one.fractions[index];

        const turning = mul(sub(mul(ahead, turn), mul(behind, conj(turn))), complex(0, this.omega));
        const delay = exp(scale(s, -startS));
        const bent = mul(source[index], this.bends[index]);
        gap.push(add(here, scale(bent, bend)));
        slope.push(scale(sub(there, here), 1 / apart));
        byOhms.push(scale(add(one.amps[index], scale(sub(other.amps[index], one.amps[index]), along)), -ANY_OHM));
        byDelay.push(scale(sub(mul(s, source[index]), mul(turning, delay)), ANY_DELAY_S));
        byBend.push(scale(bent, -1));
        if (arcVolts > 0) byArc.push(scale(div(delay, s), arcVolts));
      });
      const fit = fitAlong(
        whitened(gap, sigmas),
        whitened(slope, sigmas),
        [byOhms, byDelay, byBend, byArc].filter((mode) => mode.length > 0).map((mode) => whitened(mode, sigmas)),
      );
      if (!fit) break;
      const laterS = clamp(fit.modeShifts[1] * ANY_DELAY_S, -LONGEST_STEP_S, LONGEST_STEP_S);
      best = {
        distancePu: one.distancePu + fit.shift,
        resistanceOhm: resistanceOhm + fit.modeShifts[0] * ANY_OHM,
        startS: startS + laterS,
        bend: clamp(fit.modeShifts[2], -3, 3),
        fit,
      };
      if (step > 0 && Math.abs(laterS) < SETTLED_S) break;
    }
    return best;
  }

  private bandOf({ volts }: StepTerms): Complex[] {
    return this.transient.band.slice(0, volts.length);
  }
}
