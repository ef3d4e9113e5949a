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

/** A negative resistance would be unstable, so a generator of no known kind holds the current that this admittance draws at rest. */
export interface Generator {
  from: number;
  to: number;
  admittanceS: Complex;
}

/** A steady current that leaves one node and enters another. */
export interface Drive {
  from: number;
  to: number;
  peakAmps: Complex;
}

/** The circuit at rest, at one frequency. Phasors are peak values against a cosine at time zero. */
export interface Tone {
  omegaRadS: number;
  /** What d/dt becomes at this frequency under the stepping rule. */
  s: Complex;
  supplies: Drive[];
  generators: Drive[];
  across: (from: number, to: number) => Complex;
}

/** Something that works contacts or injects current as time goes on. */
export interface Controller {
  /** Sets contacts' voltage drops for an instant. Returns true if it also changed a resistance, smoothly. */
  prepare?(timeS: number): boolean;
  /** Looks at a tentative solution and returns true if it changed a contact, in which case the step is solved again. */
  react?(timeS: number, volts: Float64Array): boolean;
  /** Sees each accepted solution, which stands for `spanS` of time. */
  follow?(timeS: number, volts: Float64Array, spanS: number): void;
  inject?(timeS: number, nodeAmps: Float64Array): void;
}

/** A machine or an inverter. Its passive parts are in the circuit, and it adds a source that follows its own equations. */
export interface ActiveDevice {
  /** With its contacts open, these draw what it should at rest. */
  equivalent: Generator[];
  contacts: Contact[];
  /** Given the voltages with the equivalent in its place, the currents by which it draws the same in positive sequence. */
  settle(approximate: Pick<Tone, 'across' | 's'>): Drive[];
  /** Runs it from rest. It is disconnected at `tripS`. */
  start(fundamental: Tone, tripS: number): Controller[];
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
  readonly devices: ActiveDevice[] = [];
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
      ...[
        ...this.capacitors,
        ...this.contacts,
        ...this.generators,
        ...this.devices.flatMap(({ equivalent }) => equivalent),
      ].map(({ from, to }) => [from, to]),
      ...this.spans.map(({ nodes }) => nodes),
    ];
  }
}

export function contactAmps({ from, to, ohm, closed, dropVolts }: Contact, volts: Float64Array): number {
  return closed ? (volts[from] - volts[to] - dropVolts) / ohm : 0;
}
