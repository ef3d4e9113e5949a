import type { Complex } from '#numerics';

/** The node that every voltage is measured against. */
export const GROUND = 0;

/** Ties every node to ground, so that a floating winding or a dead section stays solvable. */
export const LEAK_S = 1e-8;

/** An inductor with a resistor across it, whose corner is at `poleRadS`. */
export interface EarthStage {
  inductanceH: number;
  poleRadS: number;
}

/** Coupled branches: v = R i + L di/dt, plus the drop of their summed current across the `earth` stages. */
export interface Coil {
  from: number[];
  to: number[];
  resistanceOhm: number[][];
  inductanceH: number[][];
  earth: EarthStage[];
}

export interface Capacitor {
  from: number;
  to: number;
  capacitanceF: number;
  seriesOhm: number;
}

/** A switch or an arc: v = ohm * i + dropVolts while it is closed. Events change these fields as time goes on. */
export interface Contact {
  from: number;
  to: number;
  ohm: number;
  closed: boolean;
  dropVolts: number;
}

/** Peak voltages in series with a coil that runs to ground. */
export interface Supply {
  coil: Coil;
  peakVolts: number;
  anglesRad: number[];
}

/** A negative resistance would be unstable, so a generator holds the current that this admittance draws at rest. */
export interface Generator {
  from: number;
  to: number;
  admittanceS: Complex;
}

/** A block of the nodal matrix that is known only as a function of complex frequency, such as a distributed line. */
export interface Span {
  nodes: number[];
  admittanceS(s: Complex): Complex[][];
}

export class Circuit {
  nodeCount = 1;
  readonly coils: Coil[] = [];
  readonly capacitors: Capacitor[] = [];
  readonly contacts: Contact[] = [];
  readonly supplies: Supply[] = [];
  readonly generators: Generator[] = [];
  readonly spans: Span[] = [];

  node(): number {
    return this.nodeCount++;
  }

  addBranch(from: number, to: number, resistanceOhm: number, inductanceH = 0): void {
    this.coils.push({
      from: [from],
      to: [to],
      resistanceOhm: [[resistanceOhm]],
      inductanceH: [[inductanceH]],
      earth: [],
    });
  }

  addCapacitor(from: number, to: number, capacitanceF: number, seriesOhm = 0): void {
    if (capacitanceF !== 0) this.capacitors.push({ from, to, capacitanceF, seriesOhm });
  }

  addContact(from: number, to: number, ohm: number, closed: boolean): Contact {
    const contact = { from, to, ohm, closed, dropVolts: 0 };
    this.contacts.push(contact);
    return contact;
  }

  /** The sets of nodes that share an element: the pattern of the nodal matrix. */
  cliques(): number[][] {
    return [
      ...this.coils.map(({ from, to }) => [...from, ...to]),
      ...[...this.capacitors, ...this.contacts, ...this.generators].map(({ from, to }) => [from, to]),
      ...this.spans.map(({ nodes }) => nodes),
    ];
  }
}

export function contactAmps({ from, to, ohm, closed, dropVolts }: Contact, volts: Float64Array): number {
  return closed ? (volts[from] - volts[to] - dropVolts) / ohm : 0;
}
