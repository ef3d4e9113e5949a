import { addSeconds, InputError, NS_PER_S, secondsBetween } from '#domain';
import { quoted, type NumberStyle } from '../../text/index.js';
import { civilTimeNs, fullYear } from '../civil-time.js';
import { parseUtcOffsetS } from '../comtrade/cfg-time.js';
import { readCell } from './csv-cells.js';
import { secondsPerUnit } from './csv-header.js';

export interface TimeColumn {
  cells: string[];
  unit: string;
  style: NumberStyle;
  /** The file and line of a sample. */
  placeOf: (sample: number) => string;
}

export interface TimeAxis {
  startNs: bigint;
  timesS: Float64Array;
  /** The times are instants, not seconds from some start. */
  dated: boolean;
  /** Of times that name their zone, and of Unix times. */
  utcOffsetS?: number;
  warnings: string[];
}

const DATE_TIME =
  /^(?:(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})[T ,]{1,3})?(\d\d?:\d\d:\d\d(?:[.,]\d+)?(?: ?[AP]M)?) ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/i;
const COULD_BE_GROUPED = /^\d{1,3}[.,]\d{3}$/;
const UNIT_NAMES = ['s', 'ms', 'us', 'ns'];
/** From 1973 on, a count of seconds is a Unix time. */
const EARLIEST_UNIX_S = 1e8;
const LATEST_UNIX_S = 7e9;

export function isDateTime(cell: string): boolean {
  return DATE_TIME.test(cell);
}

function zoneOf(cell: string): number | undefined {
  const [hours, minutes = '00'] = DATE_TIME.exec(cell)?.slice(6) ?? [];
  return hours === undefined ? (/(?:Z|UTC)$/i.test(cell) ? 0 : undefined) : parseUtcOffsetS(`${hours}h${minutes}`);
}

function instantNs(cell: string, monthFirst: boolean): bigint | undefined {
  const [, first = '1970', , second = '1', third = '1', clock, zoneHours = '0', zoneMinutes = '00'] =
    DATE_TIME.exec(cell) ?? [];
  const [a, b, c] = [first, second, third].map(Number);
  const date =
    a > 31 ? { year: a, month: b, day: c } : { year: fullYear(c), month: monthFirst ? a : b, day: monthFirst ? b : a };
  const localNs = clock === undefined ? undefined : civilTimeNs(date, clock);
  const offsetS = parseUtcOffsetS(`${zoneHours}h${zoneMinutes}`);
  return localNs === undefined || offsetS === undefined ? undefined : addSeconds(localNs, -offsetS);
}

function fromDates({ cells, placeOf }: TimeColumn): TimeAxis {
  const [asDayFirst, asMonthFirst] = [instantNs(cells[0], false), instantNs(cells[0], true)];
  const instants = cells.map((cell, sample) => {
    const timeNs = instantNs(cell, asDayFirst === undefined);
    if (timeNs === undefined) throw new InputError(`${quoted(cell)} is not a time`, placeOf(sample));
    return timeNs;
  });
  const doubtful =
    asDayFirst !== undefined && asMonthFirst !== undefined && asDayFirst !== asMonthFirst && cells[0].includes('/');
  return {
    startNs: instants[0],
    timesS: Float64Array.from(instants, (timeNs) => secondsBetween(instants[0], timeNs)),
    dated: DATE_TIME.exec(cells[0])?.[1] !== undefined,
    utcOffsetS: zoneOf(cells[0]),
    warnings: doubtful
      ? [`${placeOf(0)}: ${quoted(cells[0])} is read day first; write year-month-day to settle it`]
      : [],
  };
}

/** Upward swings through the middle of the range, which harmonics and noise do not add to. */
function countCycles(values: Float64Array): number {
  const sorted = values.filter(Number.isFinite).sort();
  const [low, high] = [0.3, 0.7].map((share) => sorted[Math.floor(share * sorted.length)]);
  let [cycles, armed] = [0, false];
  for (const value of values) {
    if (value < low) armed = true;
    else if (armed && value > high) [cycles, armed] = [cycles + 1, false];
  }
  return cycles;
}

/** The units lie a thousandfold apart, so at most one makes the waves a power frequency. */
function unitByFrequency(span: number, columns: Float64Array[]): string | undefined {
  const cycles = columns.map(countCycles).sort((a, b) => a - b)[columns.length >> 1];
  return UNIT_NAMES.find((_, step) => Math.abs(Math.log10(cycles / (span / 1000 ** step) / 55)) < 0.7);
}

/** A double holds a Unix time to a quarter of a microsecond only, so its digits are read as an integer. */
function unixNs(cell: string, unitS: number): bigint | undefined {
  const [, whole, fraction = ''] = /^(\d+)(?:[.,](\d*))?$/.exec(cell) ?? [];
  return whole === undefined
    ? undefined
    : (BigInt(whole + fraction.slice(0, 9).padEnd(9, '0')) * BigInt(Math.round(unitS * 1e9))) / NS_PER_S;
}

function fromNumbers({ cells, unit: headed, style, placeOf }: TimeColumn, columns: Float64Array[]): TimeAxis {
  const unit = headed || (readCell(cells[0], style).unit ?? '');
  const counts = Float64Array.from(cells, (cell) => {
    const { value, unit: own = unit } = readCell(cell, style);
    return own === unit ? value : (value * (secondsPerUnit(own) ?? NaN)) / (secondsPerUnit(unit) ?? NaN);
  });
  const bad = counts.findIndex(Number.isNaN);
  if (bad >= 0) throw new InputError(`${quoted(cells[bad])} is not a time`, placeOf(bad));
  const found = secondsPerUnit(unit) ? unit : unitByFrequency(counts[counts.length - 1] - counts[0], columns);
  const unitS = secondsPerUnit(found ?? 's') ?? 1;
  const evident = found === unit || found === 's';
  const warnings = evident
    ? []
    : [
        `${placeOf(0)}: the time has no unit and is taken as ${found ?? 's'}; head it "time (${found ?? 's'})" to settle it`,
      ];
  const firstS = counts[0] * unitS;
  if (Math.abs(firstS) > LATEST_UNIX_S) throw new InputError(`${quoted(cells[0])} is too large for a time`, placeOf(0));
  const dated = firstS >= EARLIEST_UNIX_S;
  const instantOf = (sample: number): bigint =>
    (COULD_BE_GROUPED.test(cells[sample]) && style.groupingSign ? undefined : unixNs(cells[sample], unitS)) ??
    addSeconds(0n, Math.min(counts[sample] * unitS, LATEST_UNIX_S));
  const startNs = instantOf(0);
  const timesS = counts.map((count, sample) =>
    dated && count >= counts[0] ? secondsBetween(startNs, instantOf(sample)) : (count - counts[0]) * unitS,
  );
  return { startNs, timesS, dated, utcOffsetS: dated ? 0 : undefined, warnings };
}

function readTimes(time: TimeColumn, columns: Float64Array[]): TimeAxis {
  const axis = isDateTime(time.cells[0]) ? fromDates(time) : fromNumbers(time, columns);
  const stuck = axis.timesS.findIndex((timeS, sample) => timeS <= axis.timesS[sample - 1]);
  if (stuck >= 0) {
    throw new InputError(
      `the time ${quoted(time.cells[stuck])} is not after the one before; sort the rows, or export more decimals`,
      time.placeOf(stuck),
    );
  }
  return axis;
}

/** Reads times in s, ms, µs or ns, Unix times, clock readings and dates. A blank one lies evenly between its neighbours. */
export function readTimeColumn(time: TimeColumn, columns: Float64Array[]): TimeAxis {
  const { cells, placeOf } = time;
  const blank = cells.indexOf('');
  if (blank < 0) return readTimes(time, columns);
  if (blank === 0 || cells.at(-1) === '')
    throw new InputError('the time is blank', placeOf(blank === 0 ? 0 : cells.length - 1));
  const rows = [...cells.keys()].filter((row) => cells[row] !== '');
  const axis = readTimes(
    { ...time, cells: rows.map((row) => cells[row]), placeOf: (at) => placeOf(rows[at]) },
    columns,
  );
  const timesS = new Float64Array(cells.length);
  rows.slice(1).forEach((to, at) => {
    const stepS = (axis.timesS[at + 1] - axis.timesS[at]) / (to - rows[at]);
    for (let row = rows[at] + 1; row <= to; row++) timesS[row] = axis.timesS[at + 1] - (to - row) * stepS;
  });
  const warning = `${placeOf(blank)}: the time is blank, and is taken to lie evenly between its neighbours`;
  return { ...axis, timesS, warnings: [...axis.warnings, warning] };
}
