import { InputError, LimitError } from '#domain';
import { parseDecimal, quoted, readTable, type TableRow } from '../../text/index.js';
import { RECORD_LIMITS, type NamedBytes, type Recording } from '../recording.js';
import { columnHeadings, secondsPerUnit, type ColumnHeading } from './csv-header.js';
import { isDateTime, readTimeColumn } from './csv-time.js';

const MAX_HEADER_ROWS = 8;
const MISSING = /^(?:nan|n\/?a|#n\/a|null|none|-+)?$/i;
const TIME_HEADING = /^(?:t\b|time|date|zeit|temps|tiempo|время|时间)/i;
const ROW_NUMBER_HEADING = /^(?:n|no\.?|#|index|sample|row)$/i;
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
  const above = rows[from - 1];
  if (
    above &&
    !TIME_HEADING.test(above.cells[0]) &&
    above.cells.length === rows[from].cells.length &&
    above.cells.slice(1).every(isValue)
  ) {
    throw new InputError(`${quoted(above.cells[0])} is not a time`, `${name} line ${above.line}`);
  }
  return [from, rows.findLastIndex(({ cells }) => isValue(cells[0])) + 1];
}

/** The columns that hold the time: one, or a date and a clock reading. */
function findTimeColumns(headings: ColumnHeading[], firstCells: string[]): number[] {
  const clock = firstCells.findIndex(isDateTime);
  if (clock >= 0) return DATE_ALONE.test(firstCells[clock - 1] ?? '') ? [clock - 1, clock] : [clock];
  const headed = headings.findIndex(({ name, unit }) => secondsPerUnit(unit) !== undefined || TIME_HEADING.test(name));
  return [Math.max(0, headed)];
}

function tableWidth(header: TableRow | undefined, samples: TableRow[], name: string): number {
  const width = Math.max(header ? filledCount(header) : 0, ...samples.slice(0, 2).map(filledCount));
  if (width > RECORD_LIMITS.channels || width * samples.length > RECORD_LIMITS.values) {
    throw new LimitError(
      `a record is limited to ${RECORD_LIMITS.channels} channels and ${RECORD_LIMITS.values} values`,
      name,
    );
  }
  if (header && header.cells.length > 1 && header.cells.length < width) {
    throw new InputError(
      'the rows have more cells than the header; with decimal commas, separate cells by semicolons',
      `${name} line ${header.line}`,
    );
  }
  const ragged = samples.find((row) => row.cells.length < width || filledCount(row) > width);
  if (ragged) {
    const cut = ragged === samples.at(-1) ? '; the file seems truncated' : '';
    throw new InputError(
      `the table has ${width} columns, but this row has ${filledCount(ragged)}${cut}`,
      `${name} line ${ragged.line}`,
    );
  }
  return width;
}

/** A preamble's row, such as "Rate,1000", is shorter than a header's or else holds a number. */
function readHeadings(above: TableRow[], width: number, decimalComma: boolean): ColumnHeading[] {
  const isHeader = (row: TableRow): boolean =>
    row === above.at(-1) ||
    (filledCount(row) > Math.max(1, width / 2) && Number.isNaN(parseDecimal(row.cells[1], decimalComma)));
  return columnHeadings(
    above.filter(isHeader).map(({ cells }) => cells),
    width,
  );
}

/** Undefined for a column of remarks, or an empty one. */
function readColumn(
  samples: TableRow[],
  column: number,
  decimalComma: boolean,
  name: string,
): Float64Array | undefined {
  const values = Float64Array.from(samples, ({ cells }) => parseDecimal(cells[column], decimalComma));
  const bad = samples.find(({ cells }, sample) => Number.isNaN(values[sample]) && !MISSING.test(cells[column]));
  if (values.every(Number.isNaN) && !/^[^a-z]*\d/i.test(bad?.cells[column] ?? '')) return undefined;
  if (bad)
    throw new InputError(
      `column ${column + 1} has ${quoted(bad.cells[column])}, which is not a number`,
      `${name} line ${bad.line}`,
    );
  return values;
}

/** Reads a table with a time column and a column for each channel. Its station name is the file's. */
export function readWaveformCsv({ name, bytes }: NamedBytes): Recording {
  const { rows, decimalComma } = readTable(bytes, name);
  const [from, to] = findSamples(rows, decimalComma, name);
  const samples = rows.slice(from, to);
  const placeOf = (sample: number): string => `${name} line ${samples[sample].line}`;
  const width = tableWidth(rows[from - 1], samples, name);
  const headings = readHeadings(rows.slice(Math.max(0, from - MAX_HEADER_ROWS), from), width, decimalComma);
  const timeColumns = findTimeColumns(headings, samples[0].cells);
  const warnings: string[] = [];
  const channelColumns = [...headings.keys()].filter(
    (column) => !timeColumns.includes(column) && !ROW_NUMBER_HEADING.test(headings[column].name),
  );
  const analog = channelColumns.flatMap((column, position) => {
    const values = readColumn(samples, column, decimalComma, name);
    if (!values)
      warnings.push(
        `${name}: column ${column + 1} (${quoted(headings[column].name)}) holds no numbers, and is left out`,
      );
    const heading = { ...headings[column], name: headings[column].name || `column ${column + 1}` };
    return values
      ? [
          {
            ...heading,
            number: position + 1,
            column: column + 1,
            phase: '',
            circuit: '',
            values,
            toPrimary: 1,
            skewS: 0,
          },
        ]
      : [];
  });
  if (analog.length === 0) throw new InputError('there is no channel beside the time', name);
  const cells = samples.map((row) => timeColumns.map((column) => row.cells[column]).join(' '));
  const { startNs, timesS, dated, warning } = readTimeColumn(
    { cells, unit: headings[timeColumns[0]].unit, decimalComma, placeOf },
    analog.map(({ values }) => values),
  );
  if (warning) warnings.push(warning);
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
    warnings,
  };
}
