import { InputError, type Phase, PHASES } from '#domain';
import type { Line, Shunt } from '#network';
import { squareMatrix } from '#numerics';
import { CARSON_EARTH_H_PER_M } from '../sequence.js';
import type { ModelWarnings } from '../warnings.js';
import type { Field } from './headings.js';
import type { Cell, Cells, SectionRow } from './sheet.js';

const ZERO_PER_POSITIVE = 3;
const OVERHEAD_FARADS_PER_M = 10e-12;
const OVERHEAD_C0_PER_C1 = 0.5;
/** No overhead line has this much capacitance. */
const CABLE_FARADS_PER_M = 50e-12;
const MIN_OHM = 1e-7;
/** Beyond this, the length's unit or the impedance's is likelier to be wrong than the conductor to be so odd. */
const USUAL_REACTANCE_OHM_PER_M = [0.02e-3, 2e-3];
const POWER_FACTOR = 0.95;
const OPEN = /^(?:open|n\.?o|off|0|false)\.?$/i;
const CLOSED = /^(?:closed?|n\.?c|on|1|true)\.?$/i;
const PHASE_LETTERS = ['ABC', 'RYB', 'RST', 'UVW'];

export function required({ cells, place }: SectionRow, field: Field, label: string = field): Cell {
  const cell = cells[field];
  if (!cell) throw new InputError(`this section has no ${label}`, place);
  return cell;
}

export function readSectionLine(
  row: SectionRow,
  ends: Pick<Line, 'name' | 'bus1' | 'bus2'>,
  omega: number,
  warnings: ModelWarnings,
): Line {
  const { cells } = row;
  const length = required(row, 'length');
  if (length.heading.metres === undefined)
    throw length.error('in no known unit; name it "length (km)", or m, mi, kft or ft');
  const lengthM = length.number() * length.heading.metres;
  const total = (cell: Cell, unitSize: number): number =>
    cell.number() * unitSize * (cell.heading.metres === undefined ? 1 : lengthM / cell.heading.metres);
  const ohms = (cell: Cell): number => {
    const { text, unit, metres } = cell.heading;
    if (unit === undefined && metres !== undefined) return total(cell, 1);
    if (unit === 'pu')
      throw cell.error('in per unit; multiply by the base kV squared over the base MVA, and name it with (ohm)');
    return total(
      cell,
      cell.unitSize({ ohm: 1, mohm: 1e-3 }, `"${text} (ohm/km)", or "${text} (ohm)" if it is for the whole section`),
    );
  };
  const farads = (cell: Cell): number =>
    total(cell, cell.unitSize({ nf: 1e-9, uf: 1e-6, us: 1e-6 / omega }, 'with (nF/km), (uF/km) or (uS/km)'));
  const series = (field: Field, label: string): number =>
    lengthM === 0 && !cells[field] ? 0 : ohms(required(row, field, label));
  const note = (cause: string): void => {
    if (lengthM > 0) warnings.add(`Section ${ends.name}`, cause);
  };

  const [r1, x1] = [series('r1', 'R'), series('x1', 'X')];
  if (x1 < USUAL_REACTANCE_OHM_PER_M[0] * lengthM || x1 > USUAL_REACTANCE_OHM_PER_M[1] * lengthM)
    note('X is outside 0.02 to 2 ohm/km; check the units of length and X');
  if (!cells.r0 || !cells.x0)
    note(
      `no R0 or X0 is given, so ${ZERO_PER_POSITIVE} times R and X is assumed; earth faults may be misplaced by a fifth of their distance or more`,
    );
  const r0 = cells.r0 ? ohms(cells.r0) : ZERO_PER_POSITIVE * r1;
  const x0 = cells.x0 ? ohms(cells.x0) : ZERO_PER_POSITIVE * x1;
  if (!cells.c1) note("no C is given, so an overhead line's 10 nF/km is assumed; a cable has far more");
  const c1 = cells.c1 ? farads(cells.c1) : OVERHEAD_FARADS_PER_M * lengthM;
  const isCable = c1 > CABLE_FARADS_PER_M * lengthM;
  const c0 = cells.c0 ? farads(cells.c0) : c1 * (isCable ? 1 : OVERHEAD_C0_PER_C1);

  const phases = cells.phases ? readPhases(cells.phases) : [...PHASES];
  // A lateral has some of the conductors of a three-phase line.
  const matrix = (positive: number, zero: number): number[][] =>
    squareMatrix(phases.length, (i, j) => (zero - positive) / 3 + (i === j ? positive : 0));
  return {
    ...ends,
    kind: lengthM === 0 ? 'switch' : 'line',
    phases,
    lengthM,
    closed: isClosed(cells.status),
    resistanceOhm: matrix(Math.max(r1, MIN_OHM), Math.max(r0, MIN_OHM)),
    inductanceH: matrix(x1 / omega, x0 / omega),
    capacitanceF: matrix(c1, c0),
    earthReturnH: isCable ? 0 : CARSON_EARTH_H_PER_M * lengthM,
  };
}

function isClosed(status: Cell | undefined): boolean {
  if (!status) return true;
  const word = status.text.normalize('NFKC');
  if (!OPEN.test(word) && !CLOSED.test(word)) throw status.error('but must be open or closed');
  return CLOSED.test(word);
}

function readPhases(cell: Cell): Phase[] {
  const letters = cell.text
    .toUpperCase()
    .replace(/[\s,+/N-]/g, '')
    .split('');
  if (letters.join('') === '3') return [...PHASES];
  const names = PHASE_LETTERS.find((set) => letters.every((letter) => set.includes(letter)));
  if (!names || letters.length === 0) throw cell.error('but must name the phases, such as ABC, AC or B');
  return PHASES.filter((phase) => letters.includes(names[phase]));
}

/** The load and the capacitor at a section's `to` bus, shared equally among its phases. */
export function readSectionShunts(cells: Cells, line: Line, volts: number, warnings: ModelWarnings): Shunt[] {
  const shunt = (kind: Shunt['kind'], watts: number, vars: number): Shunt[] => {
    const perLeg = 1 / line.phases.length / volts ** 2;
    const leg = { to: 'ground', conductanceS: watts * perLeg, susceptanceS: -vars * perLeg } as const;
    const legs = line.phases.map((from) => ({ from, ...leg }));
    const seriesShare = kind === 'load' ? 0.5 : 0;
    return watts === 0 && vars === 0 ? [] : [{ name: line.name, kind, bus: line.bus2, legs, seriesShare }];
  };
  const varsOf = (cell: Cell): number =>
    cell.signed() * cell.unitSize({ '': 1e3, kvar: 1e3, mvar: 1e6 }, 'with (kvar)');
  const { load, reactive, capacitor } = cells;
  const powerFactor = cells.powerFactor?.positive() ?? POWER_FACTOR;
  if (cells.powerFactor && powerFactor > 1) throw cells.powerFactor.error('but cannot be over 1');
  for (const cell of [load, reactive, capacitor])
    if (cell && !cell.heading.unit)
      warnings.add(`Column "${cell.heading.text}"`, 'has no unit, so kW or kvar is assumed');
  const sizes = { '': 1e3, kw: 1e3, mw: 1e6, kva: 1e3 * powerFactor, mva: 1e6 * powerFactor };
  const watts = load ? load.signed() * load.unitSize(sizes, 'with (kW) or (kVA)') : 0;
  const vars = reactive ? varsOf(reactive) : watts * Math.tan(Math.acos(powerFactor));
  return [
    ...shunt(watts < 0 ? 'generator' : 'load', watts, vars),
    ...shunt('capacitor', 0, capacitor ? -varsOf(capacitor) : 0),
  ];
}
