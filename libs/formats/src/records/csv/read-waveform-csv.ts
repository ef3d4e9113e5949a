import { InputError, LimitError } from '#domain';
import { parseDecimal, quoted, readTable, type NumberStyle, type TableRow } from '../../text/index.js';
import { fileStem, RECORD_LIMITS, type NamedBytes, type Recording } from '../recording.js';
import { readCell, readColumn } from './csv-cells.js';
import { columnHeadings, secondsPerUnit, type ColumnHeading } from './csv-header.js';
import { isDateTime, readTimeColumn } from './csv-time.js';

const MAX_HEADER_ROWS = 8;
const TIME_HEADING = /^(?:t\b|time|date|zeit|temps|tiempo|время|时间)/i;
const ROW_NUMBER_HEADING = /^(?:n|no\.?|#|index|sample|row)$/i;
const DATE_ALONE = /^\d{1,4}([-/.])\d\d?\1\d{1,4}$/;

function filledCount({ cells }: TableRow): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** The rows of samples, without the preamble above and the summary below. */
function findSamples(rows: TableRow[], style: NumberStyle, name: string): [number, number] {
  const isValue = (cell: string): boolean =>
    !Number.isNaN(readCell(cell, style).value) ||
    /^-?\d{1,3},\d{3}$/.test(cell) ||
    isDateTime(cell) ||
    DATE_ALONE.test(cell);
  const isSample = ({ cells }: TableRow): boolean => isValue(cells[0]) && cells.slice(1).some(isValue);
  const goesOn = (row: TableRow): boolean =>
    isSample(row) || (row.cells[0] === '' && row.cells.slice(1).every(isValue));
  const from = rows.findIndex((row, index) => isSample(row) && rows.slice(index + 1, index + 2).some(goesOn));
  if (from < 0) {
    const untimed = rows.find(
      ({ cells }) => /\d:\d\d/.test(cells[0]) && !isValue(cells[0]) && cells.slice(1).some(isValue),
    );
    if (untimed)
      throw new InputError(
        `${quoted(untimed.cells[0])} is not read as a time; write it like 2026-03-14 09:51:40.5`,
        `${name} line ${untimed.line}`,
      );
    throw new InputError('no samples were found: a waveform CSV has a time column and a column for each channel', name);
  }
  const above = rows[from - 1];
  if (
    above &&
    !TIME_HEADING.test(above.cells[0]) &&
    above.cells.length === rows[from].cells.length &&
    above.cells.slice(1).every(isValue)
  ) {
    const reason = above.cells[0] === '' ? 'the first time is blank' : `${quoted(above.cells[0])} is not a time`;
    throw new InputError(reason, `${name} line ${above.line}`);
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
      'the rows have more cells than the header; with decimal commas or thousands marks, separate cells by semicolons',
      `${name} line ${header.line}`,
    );
  }
  const ragged = samples.find((row) => row.cells.length < width || filledCount(row) > width);
  if (ragged) {
    const split = filledCount(ragged) > width ? '; a thousands mark or a decimal comma may have split a cell' : '';
    const cut = split || (ragged === samples.at(-1) ? '; the file seems truncated' : '');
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

/** Reads a table with a time column and a column for each channel. Its station name is the file's. */
export function readWaveformCsv({ name, bytes }: NamedBytes): Recording {
  const { rows, decimalComma, findGroupingSign } = readTable(bytes, name);
  const style = { decimalComma, groupingSign: findGroupingSign() };
  const [from, to] = findSamples(rows, style, name);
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
    const read = readColumn(samples, column, headings[column].unit, style, name);
    if (!read)
      warnings.push(
        `${name}: column ${column + 1} (${quoted(headings[column].name)}) holds no numbers, and is left out`,
      );
    const heading = { ...headings[column], name: headings[column].name || `column ${column + 1}` };
    return read
      ? [
          {
            ...heading,
            number: position + 1,
            column: column + 1,
            phase: '',
            circuit: '',
            ...read,
            toPrimary: 1,
            skewS: 0,
          },
        ]
      : [];
  });
  if (analog.length === 0) throw new InputError('there is no channel beside the time', name);
  const cells = samples.map((row) =>
    timeColumns
      .map((column) => row.cells[column])
      .join(' ')
      .trim(),
  );
  const {
    startNs,
    timesS,
    dated,
    utcOffsetS,
    warnings: ofTime,
  } = readTimeColumn(
    { cells, unit: headings[timeColumns[0]].unit, style, placeOf },
    analog.map(({ values }) => values),
  );
  warnings.push(...ofTime);
  return {
    name,
    station: fileStem(name),
    device: '',
    startNs,
    utcOffsetS,
    synchronised: false,
    clockUnstated: dated,
    timesS,
    analog,
    statusNames: [],
    warnings,
  };
}
