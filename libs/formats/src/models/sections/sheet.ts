import { InputError, LimitError } from '#domain';
import { type NumberStyle, printable, quoted, readTable, type TableRow } from '../../text/index.js';
import { MODEL_LIMITS, type ModelFile } from '../model.js';
import type { ModelWarnings } from '../warnings.js';
import { cellNumber } from './cell-number.js';
import { type Field, type Heading, readHeading } from './headings.js';

const BLANK = /^(?:|-|–|—|n\/?a)$/i;
const NEEDED = { length: 'length (km)', r1: 'R (ohm/km)', x1: 'X (ohm/km)' };
const WITH_UNIT = /^([\d.,]+) ?(k?V|Hz|MVA|k?A)$/;
const MAX_MAGNITUDE = 1e9;
/** The headings come within this many rows of the top. */
const MAX_ROWS_ABOVE = 100;

/** A value that is not blank, with the heading that says what it is. */
export class Cell {
  constructor(
    readonly heading: Heading,
    readonly text: string,
    private readonly place: string,
    private readonly style: NumberStyle,
  ) {}

  error(reason: string): InputError {
    return new InputError(`${quoted(this.heading.text)} is ${quoted(this.text)}, ${reason}`, this.place);
  }

  signed(): number {
    const value = cellNumber(this.text, this.heading, this.style);
    if (Number.isNaN(value))
      throw this.error(
        "which is not a plain number; write it in the heading's unit, without thousands marks, and keep to one decimal sign in the table",
      );
    if (Math.abs(value) > MAX_MAGNITUDE) throw this.error('which is out of range');
    return value;
  }

  number(): number {
    const value = this.signed();
    if (value < 0) throw this.error('but cannot be negative');
    return value;
  }

  positive(): number {
    const value = this.signed();
    if (value < 1 / MAX_MAGNITUDE) throw this.error('but must be above zero');
    return value;
  }

  /** The size of the heading's unit, from those that the field may have. */
  unitSize(sizes: Record<string, number>, advice: string): number {
    const size: number | undefined = sizes[this.heading.unit ?? ''];
    if (size === undefined) throw this.error(`in no known unit; name it ${advice}`);
    return size;
  }
}

export type Cells = Partial<Record<Field, Cell>>;

export interface SectionRow {
  place: string;
  cells: Cells;
}

export interface Sheet {
  /** Rows of a name and a value above the headings. */
  settings: Cells;
  rows: SectionRow[];
}

function isHeadingRow({ cells }: TableRow): boolean {
  const fields = cells.map((cell) => readHeading(cell)?.field);
  return fields.includes('from') && fields.includes('to');
}

export function hasSectionHeadings(rows: readonly TableRow[]): boolean {
  return rows.slice(0, MAX_ROWS_ABOVE).some(isHeadingRow);
}

export function readSheet({ name, bytes }: ModelFile, warnings: ModelWarnings): Sheet {
  const { rows, decimalComma, findGroupingSign } = readTable(bytes, name);
  if (rows.length > MODEL_LIMITS.elements) throw new LimitError(`more than ${MODEL_LIMITS.elements} sections`, name);
  if (!hasSectionHeadings(rows))
    throw new InputError('a table of sections needs a row of headings with "from" and "to"', name);
  const style = { decimalComma, groupingSign: findGroupingSign() };
  const top = rows.findIndex(isHeadingRow);
  const placeOf = ({ line }: TableRow): string => `${name} line ${line}`;

  const settings: Cells = {};
  for (const row of rows.slice(0, top)) {
    const [label, stated = '', beside = ''] = row.cells.filter(Boolean);
    const [, value = stated, unit = beside] = WITH_UNIT.exec(stated) ?? [];
    const heading = readHeading(`${label} ${unit}`.trim()) ?? readHeading(label);
    if (!heading || !value) continue;
    // A bus may well be called 11kV.
    settings[heading.field] = new Cell(heading, heading.field === 'source' ? stated : value, placeOf(row), style);
  }

  const units = isUnitsRow(rows[top + 1], rows[top]) ? rows[top + 1].cells : undefined;
  const texts = rows[top].cells.map((text, column) => `${text} ${units?.[column] ?? ''}`.trim());
  const headings = texts.map(readHeading);
  headings.forEach((heading, column) => {
    const first = headings.find((other) => other?.field === heading?.field);
    if (heading && first && first !== heading)
      throw new InputError(
        `${quoted(first.text)} and ${quoted(heading.text)} mean the same; keep one`,
        placeOf(rows[top]),
      );
    if (!heading && texts[column] !== '') warnings.add(`Column ${quoted(texts[column])}`, 'not used');
  });

  const lacking = Object.entries(NEEDED).find(([field]) => !headings.some((heading) => heading?.field === field));
  if (lacking) {
    const unknown = texts.filter((text, column) => text !== '' && !headings[column]).slice(0, 10);
    const hint = unknown.length > 0 ? `; these are not understood: ${unknown.map(quoted).join(', ')}` : '';
    throw new InputError(`there is no column such as "${lacking[1]}"${hint}`, placeOf(rows[top]));
  }

  const sections = rows
    .slice(top + (units ? 2 : 1))
    .filter(({ cells }) => cells.some((cell, column) => cell !== rows[top].cells[column]))
    .map((row): SectionRow => {
      const place = placeOf(row);
      if (row.cells.slice(headings.length).some(Boolean))
        throw new InputError('this row has more cells than there are headings', place);
      const cells: Cells = {};
      row.cells.forEach((typed, column) => {
        const heading = headings[column];
        // One name must stay one name however it was typed.
        const text = printable(typed.normalize('NFC').replace(/\s+/g, ' '));
        if (heading && !BLANK.test(text)) cells[heading.field] = new Cell(heading, text, place, style);
      });
      return { place, cells };
    });
  return { settings, rows: sections.filter(({ cells }) => isSection(cells)) };
}

/** Units under the headings: nothing under "from" and "to", and no number anywhere. */
function isUnitsRow(row: TableRow | undefined, headings: TableRow): boolean {
  const from = headings.cells.findIndex((cell) => readHeading(cell)?.field === 'from');
  return row !== undefined && BLANK.test(row.cells[from] ?? '') && !row.cells.some((cell) => /^[\d.,]+$/.test(cell));
}

/** A note or a total under the table is no section. */
function isSection({ name, from, to, length, r1, x1 }: Cells): boolean {
  if (from && to) return true;
  return Boolean(to ?? length ?? r1 ?? x1) && !/^(?:total|sum)/i.test((name ?? from)?.text ?? '');
}
