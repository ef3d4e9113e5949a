import { type Phase, PHASES } from '#domain';
import type { NetworkBuilder } from '../builder/network-builder.js';
import {
  NO_ZERO_SEQUENCE,
  sequenceConstants,
  type SeriesConstants,
  usualZeroFarads,
  ZERO_PER_POSITIVE,
} from '../builder/series.js';
import { type Cell, required, type SectionRow } from './cell.js';
import type { Field } from './headings.js';

const OVERHEAD_FARADS_PER_M = 10e-12;
const OPEN = /^(?:open|n\.?o|off|0|false)\.?$/i;
const CLOSED = /^(?:closed?|n\.?c|on|1|true)\.?$/i;
const PHASE_LETTERS = ['ABC', 'RYB', 'RST', 'UVW'];

/** @param drawnM The length of its geometry, which serves when it states none in a known unit. */
export function readLengthM(row: SectionRow, drawnM: number | undefined): number {
  const { length, device, transformer } = row.cells;
  if (length?.heading.metres !== undefined) return length.number() * length.heading.metres;
  if (drawnM !== undefined) return drawnM;
  if (!length && (device || transformer)) return 0;
  throw required(row, 'length').error('in no known unit; name it "length (km)", or m, mi, kft or ft');
}

/** The totals of a section that gives its sequence values. A lateral has some of the conductors of a three-phase line. */
export function readSequenceValues(
  row: SectionRow,
  name: string,
  phases: number,
  lengthM: number,
  { omegaRadS, warnings }: NetworkBuilder,
): SeriesConstants {
  const { cells } = row;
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
    total(cell, cell.unitSize({ nf: 1e-9, uf: 1e-6, us: 1e-6 / omegaRadS }, 'with (nF/km), (uF/km) or (uS/km)'));
  const series = (field: Field, label: string): number =>
    lengthM === 0 && !cells[field] ? 0 : ohms(required(row, field, label));

  const [r1, x1] = [series('r1', 'R'), series('x1', 'X')];
  if (lengthM > 0 && (!cells.r0 || !cells.x0)) warnings.add(`Section ${name}`, NO_ZERO_SEQUENCE, 'large');
  const r0 = cells.r0 ? ohms(cells.r0) : ZERO_PER_POSITIVE * r1;
  const x0 = cells.x0 ? ohms(cells.x0) : ZERO_PER_POSITIVE * x1;
  if (lengthM > 0 && !cells.c1)
    warnings.add(`Section ${name}`, "no C is given, so an overhead line's 10 nF/km is assumed; a cable has far more");
  const c1 = cells.c1 ? farads(cells.c1) : OVERHEAD_FARADS_PER_M * lengthM;
  const c0 = cells.c0 ? farads(cells.c0) : usualZeroFarads(c1, lengthM);
  return sequenceConstants(phases, { r1, x1, r0, x0, c1, c0 });
}

export function isClosed(status: Cell | undefined): boolean {
  if (!status) return true;
  const word = status.text.normalize('NFKC');
  if (!OPEN.test(word) && !CLOSED.test(word)) throw status.error('but must be open or closed');
  return CLOSED.test(word);
}

export function readPhases(cell: Cell | undefined): Phase[] {
  if (!cell) return [...PHASES];
  const letters = cell.text
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\s,.+/N-]/g, '')
    .split('');
  if (letters.join('') === '3') return [...PHASES];
  const names = PHASE_LETTERS.find((set) => letters.every((letter) => set.includes(letter)));
  if (!names || letters.length === 0) throw cell.error('but must name the phases, such as ABC, AC or B');
  return PHASES.filter((phase) => letters.includes(names[phase]));
}
