// A three-phase rotating machine as a voltage behind its subtransient impedance, with its star point unearthed.
// E and I are peak space vectors in a frame that turns with the supply, and I flows into the machine:
//
//   v = R i + L di/dt + e         e = E + (dE/dt) / (j w)         dE/dt = (a + j dw) E + j w Rr I + c
//
//   induction     a = -1/T0 - j slip w,  c = 0,         2 H d(dw)/dt = w (P - P0) / S
//   synchronous   a = -1/T0",            c = E'/T0",    w Rr T0" = X' - X",  dw = 0
//
// The induction machine's a, and the synchronous machine's E', are those that hold the steady state.
import { add, type Complex, complex, conj, div, mul, polar, scale, sub, ZERO } from '#numerics';
import {
  type ActiveDevice,
  type Circuit,
  type Contact,
  type Controller,
  type Drive,
  GROUND,
  type Tone,
} from '../circuit/circuit.js';
import { Poles } from '../events/poles.js';
import { PHASE_SHIFTS, positiveSequence } from './sequence.js';

export interface MachineRating {
  kind: 'induction' | 'synchronous';
  ratedVa: number;
  /** RMS from phase to neutral. */
  ratedVolts: number;
  subtransientPu: number;
  /** What each phase draws at rest. */
  admittanceS: Complex;
}

// Assumed values, usual for machines of a few hundred kilowatts to a few megawatts.
const STATOR_PU = 0.015;
const INDUCTION = { rotorPu: 0.015, inertiaS: 1, leastMagnetisingPu: 0.35 };
const SYNCHRONOUS = { transientPerSubtransient: 1.4, openCircuitS: 0.04 };

export class Machine implements ActiveDevice {
  readonly contacts: Contact[];
  readonly equivalent: ActiveDevice['equivalent'];
  private readonly baseOhm: number;
  private readonly admittanceS: Complex;
  private restingEmf = ZERO;

  constructor(
    circuit: Circuit,
    private readonly nodes: readonly number[],
    private readonly rating: MachineRating,
    private readonly omegaRadS: number,
  ) {
    const { kind, ratedVa, ratedVolts, subtransientPu, admittanceS } = rating;
    const baseOhm = (this.baseOhm = (3 * ratedVolts ** 2) / ratedVa);
    const mostSusceptanceS = kind === 'induction' ? -INDUCTION.leastMagnetisingPu / baseOhm : Infinity;
    this.admittanceS = complex(admittanceS.re, Math.min(admittanceS.im, mostSusceptanceS));
    const star = circuit.node();
    this.contacts = nodes.map((node) => {
      const inner = circuit.node();
      circuit.addBranch(inner, star, 0, (subtransientPu * baseOhm) / omegaRadS);
      return circuit.addContact(node, inner, STATOR_PU * baseOhm, true);
    });
    const deltaS = scale(this.admittanceS, 1 / 3);
    this.equivalent = nodes.map((from, k) => ({ from, to: nodes[(k + 1) % 3], admittanceS: deltaS }));
  }

  settle({ across, s }: Pick<Tone, 'across' | 's'>): Drive[] {
    const volts = positiveSequence(this.nodes.map((node) => across(node, GROUND)));
    const ohm = scale(complex(STATOR_PU, (this.rating.subtransientPu * s.im) / this.omegaRadS), this.baseOhm);
    this.restingEmf = sub(volts, mul(ohm, mul(this.admittanceS, volts)));
    return this.contacts.map(({ from, to, ohm: statorOhm }, k) => ({
      from,
      to,
      peakAmps: scale(mul(this.restingEmf, PHASE_SHIFTS[k]), -1 / statorOhm),
    }));
  }

  start({ across, omegaRadS }: Tone, tripS: number): Controller[] {
    const { contacts, restingEmf, rating } = this;
    const statorS = 1 / contacts[0].ohm;
    const restingAmps = scale(
      sub(positiveSequence(contacts.map(({ from, to }) => across(from, to))), restingEmf),
      statorS,
    );
    const { rotorOhm, a, c } = this.rotor(restingAmps, omegaRadS);
    const powerW = (emf: Complex, amps: Complex): number => 1.5 * mul(emf, conj(amps)).re;
    const restingW = powerW(restingEmf, restingAmps);
    const perJoule = rating.kind === 'induction' ? omegaRadS / (2 * INDUCTION.inertiaS * rating.ratedVa) : 0;
    let [emf, slope, speedChangeRadS] = [restingEmf, ZERO, 0];
    const dynamics: Controller = {
      prepare(timeS) {
        const now = mul(add(emf, mul(slope, complex(0, -1 / omegaRadS))), polar(1, omegaRadS * timeS));
        contacts.forEach((contact, k) => (contact.dropVolts = mul(now, PHASE_SHIFTS[k]).re));
        return false;
      },
      follow(timeS, volts, spanS) {
        const phaseAmps = contacts.map(({ from, to, closed, dropVolts }) =>
          complex(closed ? statorS * (volts[from] - volts[to] - dropVolts) : 0),
        );
        const amps = mul(positiveSequence(phaseAmps), polar(2, -omegaRadS * timeS));
        slope = add(
          add(mul(complex(a.re, a.im + speedChangeRadS), emf), mul(complex(0, omegaRadS * rotorOhm), amps)),
          c,
        );
        speedChangeRadS += perJoule * (powerW(emf, amps) - restingW) * spanS;
        emf = add(emf, scale(slope, spanS));
      },
    };
    // A motor's contactor drops out, and a generator's protection against islanding opens it.
    return [dynamics, new Poles(contacts, [{ atS: tripS, close: false }])];
  }

  private rotor(restingAmps: Complex, omegaRadS: number): { rotorOhm: number; a: Complex; c: Complex } {
    const { kind, subtransientPu } = this.rating;
    const { transientPerSubtransient, openCircuitS } = SYNCHRONOUS;
    const rotorPu =
      kind === 'induction'
        ? INDUCTION.rotorPu
        : ((transientPerSubtransient - 1) * subtransientPu) / (omegaRadS * openCircuitS);
    const rotorOhm = rotorPu * this.baseOhm;
    const balance = mul(complex(0, -omegaRadS * rotorOhm), restingAmps);
    if (kind === 'synchronous')
      return { rotorOhm, a: complex(-1 / openCircuitS), c: add(balance, scale(this.restingEmf, 1 / openCircuitS)) };
    return { rotorOhm, a: div(balance, this.restingEmf), c: ZERO };
  }
}
