// A compressed report is pairs of a row of labels and a row of values, then the labels of the samples and a row for
// each, then the settings. A row of samples ends with its mark and the status bits in hexadecimal, the first name's
// bit highest. Every row closes with the 16-bit sum of its bytes.
import { InputError, LimitError, type StatusChannel } from '#domain';
import { parseDecimal, quoted } from '../../text/index.js';
import { civilTimeNs, fullYear } from '../civil-time.js';
import { RECORD_LIMITS, type Recording } from '../recording.js';
import { noteState, statusChannel } from '../status-channels.js';
import { checkColumns, reportLines, selRecording, settingIn, summaryOf, type SelColumn } from './sel-report.js';

interface Row {
  line: number;
  cells: string[];
  /** Undefined when the row has no checksum. */
  intact?: boolean;
}

const CHECKSUM = /,"([\dA-F]{4})",*$/i;
const NAME_AND_UNIT = /^(.+?) ?(?:\((.*)\)|(?<=^V[ABCS]{1,2}[YZ]?)(kV))?$/;
/** Noise on a serial line spoils a few rows. With more, a program has saved the file anew. */
const MOST_DAMAGED_FRACTION = 0.25;

function rowOf(text: string, line: number): Row {
  const row = text.trim();
  const checksum = CHECKSUM.exec(row);
  const body = checksum ? row.slice(0, checksum.index + 1) : `${row},`;
  const cells = Array.from(body.matchAll(/ *(?:"([^"]*)" *|([^,]*)),/g), (cell) => (cell[1] ?? cell[2]).trim());
  let sum = 0;
  for (let at = 0; at < body.length; at++) sum += body.charCodeAt(at);
  return { line, cells, intact: checksum ? sum % 0x10000 === parseInt(checksum[1], 16) : undefined };
}

/** The first value under each label. */
function headerFields(rows: readonly Row[]): Map<string, string> {
  const fields = new Map<string, string>();
  for (let at = 0; at + 1 < rows.length; at++) {
    const labels = rows[at].cells;
    if (!labels.some((label) => /^(?:FID|MONTH|FREQ|SAM\/CYC_[AD]|EVENT)$/.test(label))) continue;
    const { cells } = rows[++at];
    labels.forEach((label, column) => fields.set(label, fields.get(label) ?? cells[column]));
  }
  return fields;
}

function triggerTimeNs(fields: Map<string, string>): bigint | undefined {
  const [month, day, year, hour, minute, second, milliseconds] = 'MONTH DAY YEAR HOUR MIN SEC MSEC'
    .split(' ')
    .map((label) => parseDecimal(fields.get(label) ?? ''));
  const wholeNs = civilTimeNs({ year: fullYear(year), month, day }, `${hour}:${minute}:${second}`);
  const fractionNs = Math.round(1e6 * (milliseconds >= 0 && milliseconds < 1000 ? milliseconds : 0));
  return wholeNs === undefined ? undefined : wholeNs + BigInt(fractionNs);
}

/** The bits come less often than the samples in some reports, and are blank between. */
function readStatus(names: string[], rows: readonly Row[], column: number, samplesPerCycle: number): StatusChannel[] {
  const channels = names.map((name) => statusChannel(name));
  let previous = '';
  rows.forEach(({ cells }, row) => {
    const bits = cells[column] ?? '';
    if (bits === previous || 4 * bits.length < names.length || !/^[\dA-F]+$/i.test(bits)) return;
    for (let digit = 0; 4 * digit < names.length; digit++) {
      if (bits[digit] === previous[digit]) continue;
      const nibble = parseInt(bits[digit], 16);
      channels.slice(4 * digit, 4 * digit + 4).forEach((channel, bit) => {
        noteState(channel, (nibble & (8 >> bit)) !== 0, previous === '' ? undefined : row / samplesPerCycle);
      });
    }
    previous = bits;
  });
  // An asterisk stands for a bit without a use.
  return channels.filter(({ name }) => name !== '*');
}

/** A damaged row keeps its place in time, as missing samples. */
function withoutDamaged(rows: Row[], name: string, warnings: string[]): Row[] {
  const damaged = rows.filter(({ intact }) => intact === false);
  if (damaged.length === 0) return rows;
  if (damaged.length > MOST_DAMAGED_FRACTION * rows.length) {
    warnings.push(`${name}: most checksums are wrong, so the file has been edited; its values are taken as they stand`);
    return rows;
  }
  const others = damaged.length > 1 ? ` and ${damaged.length - 1} more` : '';
  warnings.push(`${name} line ${damaged[0].line}: the checksum is wrong, so this row${others} counts as missing`);
  return rows.map((row) => (row.intact === false ? { ...row, cells: [] } : row));
}

function readColumns(labels: string[], rows: readonly Row[], secondary: boolean, name: string): SelColumn[] {
  const short = rows.find(({ cells, intact }) => intact !== false && cells.length <= labels.length);
  if (short) {
    const reason = short === rows.at(-1) ? 'the report is incomplete: it is truncated' : 'this row has too few values';
    throw new InputError(reason, `${name} line ${short.line}`);
  }
  return labels.map((label, column) => {
    const [, title = '', bracketed, attached] = NAME_AND_UNIT.exec(label) ?? [];
    const values = rows.map(({ cells, line }) => {
      const value = parseDecimal(cells[column] ?? '');
      // Dollar signs fill a field whose value is too large or not known.
      if (Number.isNaN(value) && !/^[$*.]*$/.test(cells[column] ?? ''))
        throw new InputError(`${quoted(label)} has ${quoted(cells[column])} for a sample`, `${name} line ${line}`);
      return value;
    });
    return { name: title, unit: bracketed ?? attached, secondary, values };
  });
}

export function isCompressedReport(text: string): boolean {
  return /\bMONTH"?,"?DAY"?,"?YEAR\b|"FID",/.test(text);
}

/** Reads the answer of an SEL relay to its CEV command. */
export function readCev(text: string, name: string): Recording {
  const lines = reportLines(text, name);
  const settingsAt = lines.findIndex((line) => /^\s*"?SETTINGS"?,/.test(line));
  const settings = settingsAt < 0 ? '' : lines.slice(settingsAt).join('\n');
  // A terminal's log has the command above the report and the prompt below.
  const rows = lines
    .slice(0, settingsAt < 0 ? undefined : settingsAt)
    .flatMap((line, index) => (line.includes(',') && /[^\s,]/.test(line) ? [rowOf(line, index + 1)] : []));
  const labelsAt = rows.findIndex(({ cells }) => cells.indexOf('TRIG') > 0 && /^[A-Z]/i.test(cells[0]));
  if (labelsAt < 0) throw new InputError('the report is incomplete: it has no row of labels with "TRIG"', name);
  const labels = rows[labelsAt].cells;
  const markColumn = labels.indexOf('TRIG');
  const statusNames = labels[markColumn + 1]?.split(/\s+/).filter(Boolean) ?? [];
  if (statusNames.length > RECORD_LIMITS.channels)
    throw new LimitError(`a record is limited to ${RECORD_LIMITS.channels} channels`, name);
  const fields = headerFields(rows.slice(0, labelsAt));
  const number = (label: string): number => parseDecimal(fields.get(label) ?? '');
  const setting = (key: string): string | undefined => fields.get(key) ?? settingIn(settings, key);

  const warnings: string[] = [];
  const following = rows.slice(labelsAt + 1);
  const nextLabels = following.findIndex(({ cells, intact }) => intact === true && /^[A-Z]/i.test(cells[0]));
  const samples = withoutDamaged(nextLabels < 0 ? following : following.slice(0, nextLabels), name, warnings);
  checkColumns(markColumn, name);
  const badHeader = rows.slice(0, labelsAt + 1).find(({ intact }) => intact === false);
  if (badHeader && warnings.length === 0) warnings.push(`${name} line ${badHeader.line}: the checksum is wrong`);
  const columns = readColumns(labels.slice(0, markColumn), samples, fields.get('PRIM_VAL') === 'NO', name);
  const samplesPerCycle = [number('SAM/CYC_A'), number('SAM/CYC_D')].find((count) => count > 0);
  const declared = Math.floor(number('NUM_OF_CYC') * (samplesPerCycle ?? 0));
  if (samples.length < declared) {
    if (settingsAt < 0)
      throw new InputError(
        `the report is incomplete: it is truncated after ${samples.length} of ${declared} rows`,
        name,
      );
    warnings.push(`${name}: there are only ${samples.length} of the declared ${declared} rows`);
  }
  return selRecording(
    {
      identifiers: ['RID', 'TID', 'SID'].map(setting),
      firmware: fields.get('FID') ?? '',
      triggerNs: triggerTimeNs(fields),
      marks: samples.map(({ cells }) => cells[markColumn] ?? ''),
      frequencyHz: number('FREQ'),
      samplesPerCycle,
      columns,
      // The SEL-551 has no names for its bits, and gives no rate.
      status: samplesPerCycle ? readStatus(statusNames, samples, markColumn + 1, samplesPerCycle) : [],
      summary: summaryOf((key) => fields.get(key)),
      setting,
      warnings,
    },
    name,
  );
}
