// A text report has the relay's name with the date and time, the station's name, and the firmware's. Then come a table
// of samples and tables of status columns, each with a number such as [3] above each cycle, a summary and the settings.
import { InputError, type StatusChannel } from '#domain';
import { parseDecimal, quoted } from '../../text/index.js';
import { civilTimeNs, fullYear } from '../civil-time.js';
import type { Recording } from '../recording.js';
import { noteState, statusChannel } from '../status-channels.js';
import { checkColumns, reportLines, selRecording, settingIn, summaryOf, type SelColumn } from './sel-report.js';

const DATE_AND_TIME = /Date: {0,9}(\d{1,4})\/(\d\d?)\/(\d{1,4}) {1,40}Time: {0,9}(\d\d?:\d\d:\d\d(?:\.\d{1,9})?)/;
const CYCLE_NUMBER = /^\s*\[(\d{1,6})\]\s*(>?)\s*$/;
const ANALOG_LABEL = /^(?:3?[IV][A-Z\d]{1,5}|Vdc\d?|V1mem|Freq)$/i;
/** A wide negative value may touch the one before it. Dollar signs stand for one that is too large. */
const VALUE = /\s*([+-]?\d+(?:\.\d+)?|\$+(?:\.\$+)?)/y;
const STATUS_ROW = /^[>*]?\s*\S*\.\.\S*(?:\s+\S+)*$/;
/** Status columns are headed from top to bottom. Under 79, the reclosing relay shows L while it is locked out. */
const STATUS_COLUMNS = [
  { heading: /79$/, name: '79LO', on: /L/ },
  { heading: /52A$/, name: '52A', on: /[^.]/ },
  { heading: /TRI?P$/, name: 'TRIP', on: /[^.]/ },
];
const HEADING_LINES = 4;

interface Table {
  /** The index of each row's line. */
  rows: number[];
  /** How many rows each numbered cycle has. */
  cycles: { line: number; rows: number }[];
}

export function isTextReport(text: string): boolean {
  return DATE_AND_TIME.test(text) && /\bFID ?=?SEL|\bIA\s+IB\s+IC\b/.test(text);
}

function analogLabels(line: string): string[] {
  const words = line.trim().split(/\s+/);
  const end = words.findIndex((word) => !ANALOG_LABEL.test(word));
  const labels = words.slice(0, end < 0 ? undefined : end);
  return labels.filter((label) => /^I[ABC]/.test(label)).length >= 3 ? labels : [];
}

/** The values that open a line, and what follows them. */
function valuesOf(line: string, count: number): { values: number[]; rest: string } {
  const values: number[] = [];
  let at = 0;
  while (values.length < count) {
    VALUE.lastIndex = at;
    const match = VALUE.exec(line);
    if (!match) break;
    values.push(parseDecimal(match[1]));
    at = VALUE.lastIndex;
  }
  return { values, rest: line.slice(at) };
}

/** The rows from a line on, up to the first line of another kind. */
function tableFrom(lines: readonly string[], from: number, isRow: (line: string) => boolean): Table & { end: number } {
  const table: Table = { rows: [], cycles: [] };
  let at = from;
  for (; at < lines.length; at++) {
    if (CYCLE_NUMBER.test(lines[at])) table.cycles.push({ line: at + 1, rows: 0 });
    else if (isRow(lines[at])) {
      table.rows.push(at);
      if (table.cycles.length > 0) table.cycles[table.cycles.length - 1].rows++;
    } else if (/[^\s=-]/.test(lines[at])) break;
  }
  return { ...table, end: at };
}

/** A lost row would turn every later phasor, so the cycles between the first and the last must be equally long. */
function rowsPerCycle({ cycles }: Table, name: string): number | undefined {
  if (cycles.length < 2) return undefined;
  const count = Math.max(...cycles.slice(0, 3).map(({ rows }) => rows));
  const odd = cycles.slice(1, -1).find(({ rows }) => rows !== count);
  if (odd)
    throw new InputError(`this cycle has ${odd.rows} rows where others have ${count}`, `${name} line ${odd.line}`);
  return count;
}

function readStatus(lines: readonly string[], table: Table, samplesPerCycle: number | undefined): StatusChannel[] {
  const [first] = table.rows;
  const top = Math.min(first, (table.cycles[0]?.line ?? Infinity) - 1);
  if (first === undefined || !samplesPerCycle) return [];
  const heading = lines.slice(Math.max(0, top - HEADING_LINES - 1), top);
  const titles = Array.from(lines[first], (_, column) =>
    heading
      .map((line) => line[column] ?? '')
      .join('')
      .trim(),
  );
  return STATUS_COLUMNS.flatMap(({ heading: title, name, on }) => {
    const column = titles.findIndex((text, at) => title.test(text) && /[^\s\d]/.test(lines[first][at]));
    if (column < 0) return [];
    const channel = statusChannel(name);
    table.rows.forEach((line, row) =>
      noteState(channel, on.test(lines[line][column] ?? '.'), row === 0 ? undefined : row / samplesPerCycle),
    );
    return [channel];
  });
}

/** `Currents (A Pri), ABCNGQ: 2320 210 200 0 2160 1950` names its values by their letters. */
function summaryFields(text: string): (key: string) => string | undefined {
  const [, letters = '', amps = ''] = /Currents \(A(?:mps)? Pri\),? ?([A-Z]{3,8}):(.{0,200})/i.exec(text) ?? [];
  const currents = amps.trim().split(/\s+/);
  const labelled: Record<string, RegExp> = {
    EVENT: /\bEvent ?: {0,30}(\S+(?: T\b)?)/,
    LOCATION: /\bLocation ?: {0,30}(\S+)/,
    SHOT: /\bShot ?: {0,9}(\d)/,
    FREQ: /\bFreq(?:uency)?(?: \(Hz\))? ?: {0,30}([\d.]+)/,
  };
  return (key) => labelled[key]?.exec(text)?.[1] ?? (/^I.$/.test(key) ? currents[letters.indexOf(key[1])] : undefined);
}

/** The month comes first, unless the setting DATE_F or a year of four digits says otherwise. */
function triggerTimeNs([, ...parts]: string[], order = 'MDY'): bigint | undefined {
  const used = parts[0].length === 4 ? 'YMD' : order;
  const [year, month, day] = Array.from('YMD', (letter) => Number(parts[used.indexOf(letter)]));
  return civilTimeNs({ year: fullYear(year), month, day }, parts[3]);
}

function readColumns(labels: string[], rows: number[][], heading: string): SelColumn[] {
  const kindOf = (noun: string): string => new RegExp(`${noun}s? ?\\(([^)]{1,20})\\)`, 'i').exec(heading)?.[1] ?? '';
  return labels.map((name, column) => {
    const isCurrent = /^3?I/.test(name);
    const kind = kindOf(isCurrent ? 'Current' : 'Voltage');
    const volts = /\bkV/i.test(kind) ? 'kV' : /\bV/i.test(kind) ? 'V' : undefined;
    return {
      name,
      unit: isCurrent ? 'A' : volts,
      secondary: /sec/i.test(kind),
      values: rows.map((row) => row[column]),
    };
  });
}

/** Reads the answer of an SEL relay to its EVE command. */
export function readEve(text: string, name: string): Recording {
  const lines = reportLines(text, name);
  const datedAt = lines.findIndex((line) => DATE_AND_TIME.test(line));
  const labelsAt = lines.findIndex((line, at) => at > datedAt && analogLabels(line).length > 0);
  const dated = DATE_AND_TIME.exec(lines[datedAt] ?? '');
  if (!dated || labelsAt < 0)
    throw new InputError('the report has no table of samples, headed IA IB IC; fetch it with EVE or CEV', name);
  const labels = analogLabels(lines[labelsAt]);
  const table = tableFrom(lines, labelsAt + 1, (line) => /^\s*[+-]?\d+(?:\.\d+)?[\s-]/.test(line));
  checkColumns(labels.length, name);
  // The heading of a status column may look like a label, so the first row says how many are samples.
  const width = valuesOf(lines[table.rows[0]] ?? '', labels.length).values.length;
  const rows = table.rows.map((at) => valuesOf(lines[at], width));
  const bad = rows.findIndex(({ values, rest }) => values.length < width || /^[,.]\d/.test(rest));
  if (bad >= 0) {
    const at = table.rows[bad];
    throw new InputError(`${quoted(lines[at].trim())} does not hold ${width} numbers`, `${name} line ${at + 1}`);
  }
  const below = lines.slice(table.end).join('\n');
  const field = summaryFields(below);
  const samplesPerCycle = rowsPerCycle(table, name);
  const warnings = field('EVENT') ? [] : [`${name}: the report ends without a summary, and may be truncated`];
  const setting = (key: string): string | undefined => settingIn(below, key);

  const status = readStatus(lines, table, samplesPerCycle);
  const statusAt = lines.findIndex((line, at) => at >= table.end && CYCLE_NUMBER.test(line));
  if (statusAt >= 0) {
    const elements = tableFrom(lines, statusAt, (line) => line.length < 400 && STATUS_ROW.test(line.trim()));
    status.push(...readStatus(lines, elements, elements.cycles[1]?.rows));
  }
  const frequencyColumn = labels.findIndex((label) => /^Freq$/i.test(label));
  const station = lines[datedAt + 1].trim().split(/\s{2,}|\s?Serial Number/)[0];
  return selRecording(
    {
      identifiers: [lines[datedAt].slice(0, dated.index).trim(), station.startsWith('FID') ? undefined : station],
      firmware: /\bFID ?=?(SEL[ -]\S+)/.exec(text)?.[1] ?? '',
      triggerNs: triggerTimeNs(dated, setting('DATE_F')),
      marks: rows.map(
        ({ rest }, row) => /^ ?[>*]*/.exec(rest)?.[0] + (CYCLE_NUMBER.exec(lines[table.rows[row] - 1])?.[2] ?? ''),
      ),
      frequencyHz: rows[0]?.values[frequencyColumn] ?? parseDecimal(field('FREQ') ?? ''),
      samplesPerCycle,
      columns: readColumns(
        labels.slice(0, width),
        rows.map(({ values }) => values),
        lines.slice(Math.max(datedAt, labelsAt - 8), labelsAt).join('\n'),
      ),
      status,
      summary: summaryOf(field),
      setting,
      warnings,
    },
    name,
  );
}
