import { InputError, LimitError } from '#domain';
import { type NumberStyle, printable, quoted, type Table, type TableRow } from '../../text/index.js';
import { MODEL_LIMITS } from '../model.js';
import type { ModelWarnings } from '../warnings.js';
import { Cell, type Cells, type SectionRow } from './cell.js';
import { type Field, type Heading, mayRepeat, readHeading } from './headings.js';

const BLANK = /^(?:|-|–|—|n\/?a|<?null>?)$/i;
const WITH_UNIT = /^([\d.,]+) ?(k?V|Hz|MVA|k?A)$/;
/** The headings come within this many rows of the top. */
const MAX_ROWS_ABOVE = 100;

/** A CSV file, a workbook's sheet, or the features of one kind in GeoJSON. */
export interface NamedTable extends Table {
  name: string;
  /** What its rows are counted in. Lines by default. */
  rowWord?: string;
}

export interface Sheet {
  /** Rows of a name and a value above the headings. */
  settings: Cells;
  rows: SectionRow[];
}

/** Whether a row with headings of these meanings heads a certain kind of table. */
export type HeadingTest = (has: (field: Field) => boolean) => boolean;

export const OF_SECTIONS: HeadingTest = (has) => (has('from') && has('to')) || (has('parent') && has('name'));

/** The index of the row of headings, or -1. */
export function findHeadings(rows: readonly TableRow[], test: HeadingTest): number {
  return rows.slice(0, MAX_ROWS_ABOVE).findIndex(({ cells }) => {
    const fields = cells.map((cell) => readHeading(cell)?.field);
    return test((field) => fields.includes(field));
  });
}

function placeOf({ name, rowWord = 'line' }: NamedTable, { line }: TableRow): string {
  return `${name} ${rowWord} ${line}`;
}

function styleOf({ decimalComma, findGroupingSign }: Table): NumberStyle {
  return { decimalComma, groupingSign: findGroupingSign() };
}

/** The rows of a name and a value among a table's first rows. */
export function readSettingRows(table: NamedTable, count = MAX_ROWS_ABOVE): Cells {
  const settings: Cells = {};
  const style = styleOf(table);
  for (const row of table.rows.slice(0, count)) {
    const [label, stated = '', beside = ''] = row.cells.filter(Boolean);
    const [, value = stated, unit = beside] = WITH_UNIT.exec(stated) ?? [];
    const heading = readHeading(`${label} ${unit}`.trim()) ?? readHeading(label);
    if (!heading || !value) continue;
    // A bus may well be called 11kV.
    settings[heading.field] = new Cell(
      heading,
      heading.field === 'source' ? stated : value,
      placeOf(table, row),
      style,
    );
  }
  return settings;
}

/** The table under the row of headings at `top`. */
export function readSheet(
  table: NamedTable,
  top: number,
  warnings: ModelWarnings,
): Sheet & { headings: (Heading | undefined)[]; unknown: string[]; place: string } {
  const { rows } = table;
  if (rows.length > MODEL_LIMITS.elements)
    throw new LimitError(`more than ${MODEL_LIMITS.elements} sections`, table.name);
  const style = styleOf(table);
  const units = isUnitsRow(rows[top + 1], rows[top]) ? rows[top + 1].cells : undefined;
  const texts = rows[top].cells.map((text, column) => `${text} ${units?.[column] ?? ''}`.trim());
  const headings = readHeadings(texts, placeOf(table, rows[top]));
  const unknown = texts.filter((text, column) => text !== '' && !headings[column]);
  for (const text of unknown) warnings.add(`Column ${quoted(text)}`, 'not used', 'small');

  const body = rows
    .slice(top + (units ? 2 : 1))
    .filter(({ cells }) => cells.some((cell, column) => cell !== rows[top].cells[column]))
    .map((row): SectionRow => {
      const place = placeOf(table, row);
      if (row.cells.slice(headings.length).some(Boolean))
        throw new InputError('this row has more cells than there are headings', place);
      const cells: Cells = {};
      row.cells.forEach((typed, column) => {
        const heading = headings[column];
        if (!heading) return;
        // One name must stay one name however it was typed.
        const text = printable(typed.normalize('NFC').replace(/\s+/g, ' '));
        if (!BLANK.test(text)) cells[heading.field] = new Cell(heading, text, place, style);
      });
      return { place, cells };
    });
  return { settings: readSettingRows(table, top), rows: body, headings, unknown, place: placeOf(table, rows[top]) };
}

function readHeadings(texts: string[], place: string): (Heading | undefined)[] {
  const read = texts.map(readHeading);
  // Beside a Y, a bare X is a coordinate and not a reactance.
  const hasNorthing = read.some((heading) => heading?.field === 'northing');
  const headings = read.map((heading): Heading | undefined =>
    hasNorthing && heading?.field === 'x1' && /^x\W*(?:m|ft)?\W*$/i.test(heading.text)
      ? { ...heading, field: 'easting' }
      : heading,
  );
  // A column called "section" is what a parent names, where a plain "id" or "name" may be the GIS's own.
  const first = new Map<Field, Heading>();
  const isPlain = ({ text }: Heading): number => Number(/^(?:id|name)$/i.test(text));
  for (const heading of headings.filter((one) => one !== undefined).sort((a, b) => isPlain(a) - isPlain(b))) {
    const earlier = first.get(heading.field);
    if (!earlier) first.set(heading.field, heading);
    else if (!mayRepeat(heading.field))
      throw new InputError(`${quoted(earlier.text)} and ${quoted(heading.text)} mean the same; keep one`, place);
  }
  return headings.map((heading) => (heading && first.get(heading.field) === heading ? heading : undefined));
}

/** Units under the headings: nothing under the column that names a row, and no number anywhere. */
function isUnitsRow(row: TableRow | undefined, headings: TableRow): boolean {
  const fields = headings.cells.map((cell) => readHeading(cell)?.field);
  const key = (['from', 'name', 'bus', 'conductor', 'construction'] as const)
    .map((field) => fields.indexOf(field))
    .find((at) => at >= 0);
  return (
    row !== undefined &&
    BLANK.test(row.cells[key ?? 0] ?? '') &&
    !row.cells.some((cell) => /^-?\d[\d.,; -]*$/.test(cell))
  );
}
