// A grid-following inverter, as a controlled current beside its filter's capacitor. It has one leg, or three in delta
// that carry only positive sequence. Phasors are peak values in a frame that turns with the supply:
//
//   each leg's voltage   dV/dt = (2/Tv) (v - Re(V e^jwt)) e^-jwt       (a second-order generalised integrator)
//   PLL                  dtheta/dt = Kp q + integral of Ki q,   q = Im(V1 e^-j theta) / Vrated
//   current              Ti dI/dt = (Id + j Iq) e^j theta - I
//
// Id holds the power, Iq rises in a dip if the plant supports the voltage, and the limit gives Iq priority.
import { abs, add, arg, clamp, type Complex, complex, mul, polar, scale, sub, ZERO } from '#numerics';
import { capacitorAdmittance } from '../circuit/admittance.js';
import type { ActiveDevice, Circuit, Controller, Drive, Tone } from '../circuit/circuit.js';
import type { InverterResponse } from '../scenario.js';
import { PHASE_SHIFTS, positiveSequence } from './sequence.js';

/** Of each leg. */
export interface InverterRating {
  ratedVa: number;
  ratedVolts: number;
  currentLimitPu: number;
  /** What it draws at rest, filter included. */
  admittanceS: Complex;
  response: InverterResponse;
}

// Assumed values. The PLL has a natural frequency of 10 Hz and a damping of 0.7.
const FILTER = { susceptancePu: 0.05, dampingPu: 0.2 };
const VOLTAGE_LAG_S = 0.004;
const CURRENT_LAG_S = 0.001;
const PLL = { proportionalRadS: 88, integralRadS2: 3950, mostSlipRadS: 30 };
const SUPPORT = { belowPu: 0.9, gain: 2 };
const CEASE_BELOW_PU = 0.5;

export class Inverter implements ActiveDevice {
  readonly contacts = [];
  readonly equivalent: ActiveDevice['equivalent'];
  private restingAmps = ZERO;

  constructor(
    circuit: Circuit,
    legs: readonly { from: number; to: number }[],
    private readonly rating: InverterRating,
    omegaRadS: number,
  ) {
    const baseOhm = rating.ratedVolts ** 2 / rating.ratedVa;
    const filter = {
      capacitanceF: FILTER.susceptancePu / (baseOhm * omegaRadS),
      seriesOhm: FILTER.dampingPu * baseOhm,
    };
    this.equivalent = legs.map(({ from, to }) => {
      circuit.addCapacitor(from, to, filter.capacitanceF, filter.seriesOhm);
      const filterS = capacitorAdmittance({ from, to, ...filter }, complex(0, omegaRadS));
      return { from, to, admittanceS: sub(rating.admittanceS, filterS) };
    });
  }

  settle({ across }: Pick<Tone, 'across'>): Drive[] {
    const legs = this.equivalent;
    this.restingAmps = mul(legs[0].admittanceS, positiveSequence(legs.map(({ from, to }) => across(from, to))));
    return legs.map(({ from, to }, k) => ({ from, to, peakAmps: mul(this.restingAmps, PHASE_SHIFTS[k]) }));
  }

  start({ across, omegaRadS }: Tone, tripS: number): Controller[] {
    const legs = this.equivalent;
    const legVolts = legs.map(({ from, to }) => across(from, to));
    const resting = positiveSequence(legVolts);
    const reference = this.currentReference(abs(resting), mul(this.restingAmps, polar(1, -arg(resting))));
    const ratedPeakVolts = Math.SQRT2 * this.rating.ratedVolts;
    let [amps, angleRad, slipRadS] = [this.restingAmps, arg(resting), 0];
    return [
      {
        inject(timeS, nodeAmps) {
          const now = mul(amps, polar(1, omegaRadS * timeS));
          legs.forEach(({ from, to }, k) => {
            const drawn = mul(now, PHASE_SHIFTS[k]).re;
            nodeAmps[from] -= drawn;
            nodeAmps[to] += drawn;
          });
        },
        follow(timeS, volts, spanS) {
          const turn = polar(1, omegaRadS * timeS);
          legs.forEach(({ from, to }, k) => {
            const step = ((2 * spanS) / VOLTAGE_LAG_S) * (volts[from] - volts[to] - mul(legVolts[k], turn).re);
            legVolts[k] = add(legVolts[k], complex(step * turn.re, -step * turn.im));
          });
          const positive = positiveSequence(legVolts);
          const error = mul(positive, polar(1, -angleRad)).im / ratedPeakVolts;
          slipRadS = clamp(slipRadS + PLL.integralRadS2 * error * spanS, -PLL.mostSlipRadS, PLL.mostSlipRadS);
          angleRad += (PLL.proportionalRadS * error + slipRadS) * spanS;
          const wanted = timeS > tripS ? ZERO : reference(abs(positive), Math.min(...legVolts.map(abs)));
          amps = add(amps, scale(sub(mul(wanted, polar(1, angleRad)), amps), -Math.expm1(-spanS / CURRENT_LAG_S)));
        },
      },
    ];
  }

  /** Id + j Iq for a positive-sequence voltage and the lowest of the legs' voltages. A leading current raises them. */
  private currentReference(restingVolts: number, resting: Complex): (volts: number, lowestVolts: number) => Complex {
    const { ratedVa, ratedVolts, currentLimitPu, response } = this.rating;
    const ratedA = (Math.SQRT2 * ratedVa) / ratedVolts;
    const limitA = Math.max(currentLimitPu * ratedA, abs(resting));
    return (volts, lowestVolts) => {
      if (response === 'cease' && lowestVolts < CEASE_BELOW_PU * restingVolts) return ZERO;
      const dipPu = response === 'support' ? Math.max(0, SUPPORT.belowPu - volts / restingVolts) : 0;
      const reactiveA = clamp(resting.im + SUPPORT.gain * dipPu * ratedA, -limitA, limitA);
      const spareA = Math.sqrt(limitA ** 2 - reactiveA ** 2);
      return complex(
        clamp((resting.re * restingVolts) / Math.max(volts, 1e-3 * restingVolts), -spareA, spareA),
        reactiveA,
      );
    };
  }
}
