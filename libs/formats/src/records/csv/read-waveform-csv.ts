import { InputError, LimitError } from '#domain';
import { parseDecimal, quoted, readTable, type TableRow } from '../../text/index.js';
import { RECORD_LIMITS, type NamedBytes, type Recording } from '../recording.js';
import { columnHeadings, secondsPerUnit, type ColumnHeading } from './csv-header.js';
import { isDateTime, readTimeColumn } from './csv-time.js';

const MAX_HEADER_ROWS = 8;
const MISSING = /^(?:nan|n\/?a|#n\/a|null|none|-+)?$/i;
const TIME_HEADING = /^(?:t\b|time|date|zeit|temps|tiempo|время|时间)/i;
const DATE_ALONE = /^\d{1,4}([-/.])\d\d?\1\d{1,4}$/;

function filledCount({ cells }: TableRow): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** The rows of samples, without the preamble above and the summary below. */
function findSamples(rows: TableRow[], decimalComma: boolean, name: string): [number, number] {
  const isValue = (cell: string): boolean =>
    !Number.isNaN(parseDecimal(cell, decimalComma)) || isDateTime(cell) || DATE_ALONE.test(cell);
  const isSample = ({ cells }: TableRow): boolean => isValue(cells[0]) && cells.slice(1).some(isValue);
  const from = rows.findIndex((row, index) => isSample(row) && rows.slice(index + 1, index + 2).some(isSample));
  if (from < 0)
    throw new InputError('no samples were found: a waveform CSV has a time column and a column for each channel', name);
  return [from, rows.findLastIndex(({ cells }) => isValue(cells[0])) + 1];
}

/** The columns that hold the time: one, or a date and a clock reading. */
function findTimeColumns(headings: ColumnHeading[], firstCells: string[]): number[] {
  const clock = firstCells.findIndex(isDateTime);
  if (clock >= 0) return DATE_ALONE.test(firstCells[clock - 1] ?? '') ? [clock - 1, clock] : [clock];
  const headed = headings.findIndex(({ name, unit }) => secondsPerUnit(unit) !== undefined || TIME_HEADING.test(name));
  return [Math.max(0, headed)];
}

/** Reads a table with a time column and a column for each channel. Its station name is the file's. */
export function readWaveformCsv({ name, bytes }: NamedBytes): Recording {
  const { rows, decimalComma } = readTable(bytes, name);
  const [from, to] = findSamples(rows, decimalComma, name);
  const samples = rows.slice(from, to);
  const placeOf = (sample: number): string => `${name} line ${samples[sample].line}`;
  const width = Math.max(...rows.slice(Math.max(0, from - 1), from + 2).map(filledCount));
  if (width > RECORD_LIMITS.channels || width * samples.length > RECORD_LIMITS.values) {
    throw new LimitError(
      `a record is limited to ${RECORD_LIMITS.channels} channels and ${RECORD_LIMITS.values} values`,
      name,
    );
  }
  const ragged = samples.findIndex((row) => row.cells.length < width || filledCount(row) > width);
  if (ragged >= 0) {
    const cut = ragged === samples.length - 1 ? '; the file seems truncated' : '';
    throw new InputError(
      `the table has ${width} columns, but this row has ${filledCount(samples[ragged])}${cut}`,
      placeOf(ragged),
    );
  }
  const above = rows.slice(Math.max(0, from - MAX_HEADER_ROWS), from);
  // A preamble's "Rate,1000" is shorter than a header, or else holds a number.
  const headerRows = above.filter(
    (row, index) =>
      index === above.length - 1 ||
      (filledCount(row) > Math.max(1, width / 2) && Number.isNaN(parseDecimal(row.cells[1], decimalComma))),
  );
  if (headerRows.length > 0 && headerRows.every(({ cells }) => cells.length < width)) {
    throw new InputError(
      `the rows have more cells than the header; with decimal commas, separate cells by semicolons`,
      placeOf(0),
    );
  }
  const headings = columnHeadings(
    headerRows.map(({ cells }) => cells),
    width,
  );
  const timeColumns = findTimeColumns(headings, samples[0].cells);
  const isChannel = (column: number): boolean =>
    !timeColumns.includes(column) && !/^(?:n|no\.?|#|index|sample|row)$/i.test(headings[column].name);
  const analog = [...headings.keys()].filter(isChannel).map((column, position) => {
    const values = Float64Array.from(samples, ({ cells }, sample) => {
      const value = parseDecimal(cells[column], decimalComma);
      if (!Number.isNaN(value) || MISSING.test(cells[column])) return value;
      throw new InputError(`column ${column + 1} has ${quoted(cells[column])}, which is not a number`, placeOf(sample));
    });
    const { name: heading, unit } = headings[column];
    return {
      number: position + 1,
      column: column + 1,
      name: heading || `column ${column + 1}`,
      phase: '',
      circuit: '',
      unit,
      values,
      toPrimary: 1,
      skewS: 0,
    };
  });
  if (analog.length === 0) throw new InputError('there is no channel beside the time', name);
  const cells = samples.map((row) => timeColumns.map((column) => row.cells[column]).join(' '));
  const { startNs, timesS, dated, warning } = readTimeColumn(
    { cells, unit: headings[timeColumns[0]].unit, decimalComma, placeOf },
    analog.map(({ values }) => values),
  );
  const station = name.replace(/^.*[/\\]|\.[a-z]+$/gi, '');
  return {
    name,
    station,
    device: '',
    startNs,
    synchronised: dated,
    timesS,
    analog,
    statusNames: [],
    warnings: warning ? [warning] : [],
  };
}
