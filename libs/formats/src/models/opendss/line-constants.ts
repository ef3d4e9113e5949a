import { complex, kronReduce, squareMatrix } from '#numerics';
import { MODEL_LIMITS } from '../model.js';
import { fromSequence } from '../sequence.js';
import type { Element } from './circuit.js';
import type { Setting } from './setting.js';

/** A line's matrices for one unit of length. */
export interface LineConstants {
  resistanceOhm: number[][];
  reactanceOhm: number[][];
  capacitanceNf: number[][];
  /** The frequency of the reactances. */
  baseHz: number;
  /** The unit of length, when it is stated. */
  unitM?: number;
  /** The earth return's resistance at the base frequency, when it is stated. */
  earthOhm?: number;
}

/** OpenDSS's own defaults, for 1000 ft of 336 kcmil ACSR. */
const DEFAULT_SEQUENCE = { r1: 0.058, x1: 0.1206, r0: 0.1784, x0: 0.4047, c1: 3.4, c0: 1.6 };
const SWITCH_SEQUENCE = { r1: 1, x1: 1, r0: 1, x0: 1, c1: 1.1, c0: 1 };
const MATRICES = { rmatrix: 'resistanceOhm', xmatrix: 'reactanceOhm', cmatrix: 'capacitanceNf' } as const;

/** The impedance properties that lines and line codes share, applied in the order of the script. */
export class ImpedanceData {
  conductors = 3;
  unitM?: number;
  /** Whether the script gave any series impedance, or left it all to the defaults. */
  stated = false;
  private sequence = { ...DEFAULT_SEQUENCE };
  private matrices: Partial<Pick<LineConstants, (typeof MATRICES)[keyof typeof MATRICES]>> = {};
  private earthOhm?: number;

  constructor(private baseHz: number) {}

  apply(setting: Setting): void {
    const { property } = setting;
    switch (property) {
      case 'phases':
      case 'nphases': {
        const conductors = setting.count(MODEL_LIMITS.conductors);
        if (conductors !== this.conductors && this.matrices.resistanceOhm) {
          throw setting.error(`does not match the impedance matrix, which has ${this.conductors} conductors`);
        }
        if (conductors !== this.conductors) this.matrices = {};
        this.conductors = conductors;
        break;
      }
      case 'r1':
      case 'x1':
      case 'r0':
      case 'x0':
      case 'c1':
      case 'c0':
        this.sequence[property] = setting.number();
        this.matrices = {};
        this.stated ||= !property.startsWith('c');
        break;
      case 'b1':
      case 'b0':
        this.sequence[property === 'b1' ? 'c1' : 'c0'] = (setting.number() * 1e3) / (2 * Math.PI * this.baseHz);
        this.matrices = {};
        break;
      case 'rmatrix':
      case 'xmatrix':
      case 'cmatrix':
        this.matrices[MATRICES[property]] = setting.matrix(this.conductors);
        this.stated ||= property !== 'cmatrix';
        break;
      case 'rg':
        this.earthOhm = setting.number();
        break;
      case 'basefreq':
        this.baseHz = setting.positive();
        break;
    }
  }

  makeSwitch(): void {
    Object.assign(this, { sequence: { ...SWITCH_SEQUENCE }, matrices: {}, unitM: undefined, stated: true });
  }

  copyFrom(code: ImpedanceData): void {
    Object.assign(this, code, { sequence: { ...code.sequence }, matrices: { ...code.matrices } });
  }

  /** Removes one conductor that is earthed along its length. */
  reduce(neutral: number): void {
    const keep = [...Array(this.conductors).keys()].filter((conductor) => conductor !== neutral);
    this.matrices = keepConductors(this.constants(), keep);
    this.conductors = keep.length;
  }

  constants(): LineConstants {
    const { conductors, sequence, matrices, baseHz, unitM, earthOhm } = this;
    const { r1, x1, r0, x0, c1, c0 } = sequence;
    // Beside a matrix, OpenDSS fills in the capacitance of a lone conductor as one phase of three.
    const nanofarads =
      conductors === 1 && matrices.resistanceOhm ? [[(2 * c1 + c0) / 3]] : fromSequence(conductors, c1, c0);
    return {
      resistanceOhm: matrices.resistanceOhm ?? fromSequence(conductors, r1, r0),
      reactanceOhm: matrices.reactanceOhm ?? fromSequence(conductors, x1, x0),
      capacitanceNf: matrices.capacitanceNf ?? nanofarads,
      baseHz,
      unitM,
      earthOhm,
    };
  }
}

/** The matrices of these conductors, in this order, with all others at earth potential. */
export function keepConductors(
  { resistanceOhm, reactanceOhm, capacitanceNf }: LineConstants,
  keep: readonly number[],
): Pick<LineConstants, 'resistanceOhm' | 'reactanceOhm' | 'capacitanceNf'> {
  const reduced = kronReduce(
    squareMatrix(resistanceOhm.length, (i, j) => complex(resistanceOhm[i][j], reactanceOhm[i][j])),
    keep,
  );
  return {
    resistanceOhm: reduced.map((row) => row.map(({ re }) => re)),
    reactanceOhm: reduced.map((row) => row.map(({ im }) => im)),
    capacitanceNf: keep.map((i) => keep.map((j) => capacitanceNf[i][j])),
  };
}

const lineCodes = new WeakMap<Element, ImpedanceData>();

export function readLineCode(code: Element): ImpedanceData {
  const known = lineCodes.get(code);
  if (known) return known;
  const data = new ImpedanceData(code.baseHz);
  let neutral: number | undefined;
  for (const setting of code.settings) {
    if (setting.property === 'units') data.unitM = setting.metres();
    else if (setting.property === 'neutral') neutral = setting.count(data.conductors);
    else if (setting.property !== 'kron') data.apply(setting);
    else if (setting.flag() && data.conductors > 1) {
      data.reduce((neutral ?? data.conductors) - 1);
      neutral = undefined;
    }
  }
  lineCodes.set(code, data);
  return data;
}
