import { parseUnit } from '../channels/units.js';

export interface ColumnHeading {
  name: string;
  /** Of voltage, current or time; blank when none is given. */
  unit: string;
}

const TIME_UNITS: [RegExp, number][] = [
  [/^(?:s|secs?|seconds?)$/i, 1],
  [/^(?:ms|msecs?|milliseconds?)$/i, 1e-3],
  [/^(?:[uµμ]s|[uµμ]secs?|microseconds?)$/i, 1e-6],
  [/^(?:ns|nsecs?|nanoseconds?)$/i, 1e-9],
];
const BRACKETED = /^(.*?) ?[([]([^()[\]]{1,12})[)\]]$/;
const SUFFIXED = /^(.+?)(?: in |[_/, ] ?)([a-zµμ]{1,12})$/i;

export function secondsPerUnit(unit: string): number | undefined {
  return TIME_UNITS.find(([pattern]) => pattern.test(unit))?.[1];
}

function isUnit(text: string): boolean {
  return parseUnit(text) !== undefined || secondsPerUnit(text) !== undefined;
}

function withoutBrackets(cell: string): string {
  return cell.replace(/^[([](.*)[)\]]$/, '$1');
}

/** Splits "VA (kV)" and "time_ms". An A or S is a phase, not a unit, after a bare space or beside a B or T. */
function splitRow(cells: string[]): ColumnHeading[] {
  const splits = cells.map((cell) => {
    const match = BRACKETED.exec(cell) ?? SUFFIXED.exec(cell);
    const [name, tail] = match ? [match[1], match[2].trim()] : ['', withoutBrackets(cell)];
    return { cell, name, tail, bracketed: /[)\]]$/.test(cell) };
  });
  return splits.map(({ cell, name, tail, bracketed }) => {
    const sibling = { A: 'B', S: 'T' }[tail.toUpperCase()];
    const isPhase = splits.some(
      (other) => other.tail.toUpperCase() === sibling && other.bracketed === bracketed && !/^t$/.test(other.cell),
    );
    return isUnit(tail) && !isPhase && !/\w(?<! in) [AS]$/.test(cell) ? { name, unit: tail } : { name: cell, unit: '' };
  });
}

/** Joins any number of header rows into a name and a unit for each column. */
export function columnHeadings(headerRows: string[][], columnCount: number): ColumnHeading[] {
  const rows = headerRows.map((cells) => splitRow(cells.map((cell) => cell.slice(0, 200).replace(/\s+/g, ' '))));
  return Array.from({ length: columnCount }, (_, column) => {
    const parts = rows.flatMap((row) => row[column] ?? []);
    const name = parts
      .map((part) => part.name)
      .filter(Boolean)
      .join(' ');
    return { name, unit: parts.findLast((part) => part.unit !== '')?.unit ?? '' };
  });
}
