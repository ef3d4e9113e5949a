// What SEL's compressed and text event reports have in common. The layouts are those of the instruction manuals of the
// SEL-351A, -311L, -551, -749M and -400 series.
import { addSeconds, InputError, LimitError, type RelaySummary, type StatusChannel } from '#domain';
import { parseDecimal, printable } from '../../text/index.js';
import { fileStem, type AnalogChannel, type Recording } from '../recording.js';

/** A report of 180 cycles at 128 samples a cycle has 23,040 rows, and takes some 10 MB with every status bit in each. */
export const SEL_LIMITS = { bytes: 32 * 2 ** 20, lines: 100_000, columns: 200, lineCharacters: 65_536 } as const;

export interface SelColumn {
  name: string;
  /** As the report states it, if it does. */
  unit?: string;
  secondary?: boolean;
  values: number[];
}

export interface SelReport {
  /** The relay's and the station's identifiers, as far as they are given. */
  identifiers: (string | undefined)[];
  firmware: string;
  /** The time of the row that is marked as the trigger. */
  triggerNs: bigint | undefined;
  /** The mark of each row: `>` at the trigger, `*` at the largest current. */
  marks: string[];
  /** Measured. The relay's sampling follows it. */
  frequencyHz: number;
  samplesPerCycle: number | undefined;
  columns: SelColumn[];
  /** With `changesS` in cycles from the first row. */
  status: StatusChannel[];
  summary: RelaySummary;
  /** Gives a setting or a field of the header. */
  setting: (key: string) => string | undefined;
  warnings: string[];
}

/** The settings that are read here come first, among the general ones. */
const SETTINGS_CHARACTERS = 200_000;
/** What an unconnected input of a line differential relay reads. */
const NO_VALUE = -99_999;
const WAVE_NAME = /^(?:I(?:[ABCNGPR]|$)|V(?:[ABCNGS]|[123][YZ]))/i;
/** No system has a phase voltage of 1000 kV, and those below 1000 V have no SEL line relay. */
const MOST_KILOVOLTS = 1000;
/** The range over which the relays track the frequency. */
const TRACKED_HZ = [40, 70];

/** The lines of a report, without the control characters that frame it on a serial port, or a terminal's colour codes. */
export function reportLines(text: string, name: string): string[] {
  const lines = text.replace(/(?![\n\t])\p{Cc}(?:\[[\d;]{0,20}m)?/gu, '').split('\n', SEL_LIMITS.lines + 1);
  if (lines.length > SEL_LIMITS.lines)
    throw new LimitError(`an event report is limited to ${SEL_LIMITS.lines} lines`, name);
  const long = lines.findIndex((line) => line.length > SEL_LIMITS.lineCharacters);
  if (long >= 0)
    throw new LimitError(`a line is limited to ${SEL_LIMITS.lineCharacters} characters`, `${name} line ${long + 1}`);
  return lines;
}

export function checkColumns(columns: number, name: string): void {
  if (columns > SEL_LIMITS.columns)
    throw new LimitError(`an event report is limited to ${SEL_LIMITS.columns} analog channels`, name);
}

/** Finds `CTR = 120` or `RID := FEEDER 1`. Two blanks end a value, as another setting may follow on the line. */
export function settingIn(text: string, key: string): string | undefined {
  return new RegExp(`(?:^|[\\s"])${key} {0,12}:?= ?([^\\s"](?:[^\\s"]| (?![\\s"]|\\w+ *:?=))*| {1,12}[\\d.]+)`)
    .exec(text.slice(0, SETTINGS_CHARACTERS))?.[1]
    .trim();
}

/** The summary's currents. `IG` and `IR` are the sum of the phases, while a relay's `IN` is an input of its own. */
export function summaryOf(field: (key: string) => string | undefined): RelaySummary {
  const number = (...keys: string[]): number | undefined =>
    keys.map((key) => parseDecimal(field(key) ?? '')).find(Number.isFinite);
  const current = (...keys: string[]): number | undefined => number(...keys.flatMap((key) => [key, `${key}(A)`]));
  const currents = { IA: current('IA'), IB: current('IB'), IC: current('IC'), IN: current('IG', 'IR') };
  const shot = number('SHOT');
  return {
    event: printable(field('EVENT') ?? '').slice(0, 40) || undefined,
    shot: shot !== undefined && Number.isInteger(shot) && shot >= 0 && shot < 10 ? shot : undefined,
    currentsA: Object.fromEntries(Object.entries(currents).filter(([, amps]) => amps !== undefined && amps >= 0)),
    location: number('LOCATION'),
  };
}

/** Twice the first lag at which the waves are most nearly their own opposites. */
function samplesPerCycleOf(columns: readonly AnalogChannel[]): number | undefined {
  const waves = columns.filter(({ unit }) => unit !== '');
  const opposition = (lag: number): number =>
    waves.reduce((sum, { values }) => {
      const product = (at: number): number =>
        values.subarray(0, 2048).reduce((total, value, n) => total + (value * values[n + at] || 0), 0);
      return sum - (product(lag) / product(0) || 0);
    }, 0);
  const usual = [4, 8, 12, 16, 24, 32, 64, 128].map((count) => ({ count, score: opposition(count / 2) }));
  const best = usual.find(({ score }, index) => score > 0 && !(usual[index + 1]?.score > score));
  return best?.count;
}

function analogOf(column: SelColumn, index: number, { setting, warnings }: SelReport, file: string): AnalogChannel {
  const { name, secondary } = column;
  const values = Float64Array.from(column.values, (value) => (value === NO_VALUE ? NaN : value));
  const isCurrent = /^I/i.test(name);
  const inKilovolts = !secondary && values.every((value) => !(Math.abs(value) > MOST_KILOVOLTS));
  const unit = WAVE_NAME.test(name) ? (column.unit ?? (isCurrent ? 'A' : inKilovolts ? 'kV' : 'V')) : '';
  // CTRN belongs to IN, CTRW to IAW and PTRY to VAY.
  const ratioKeys = [name.replace(/^.[ABC]{0,2}|\W/gi, ''), ''].map((input) => (isCurrent ? 'CTR' : 'PTR') + input);
  const ratio = ratioKeys.map((key) => parseDecimal(setting(key) ?? '')).find((value) => value > 0);
  if (secondary && unit && !ratio) warnings.push(`${file}: ${name} holds secondary values, and no ratio is given`);
  const toPrimary = (secondary && unit && ratio) || 1;
  return { number: index + 1, name, phase: '', circuit: '', unit, values, toPrimary, skewS: 0 };
}

export function selRecording(report: SelReport, name: string): Recording {
  const { marks, setting, warnings } = report;
  if (marks.length < 2) throw new InputError('the report is incomplete: it has no samples', name);
  const analog = report.columns.map((column, index) => analogOf(column, index, report, name));
  const samplesPerCycle = report.samplesPerCycle ?? samplesPerCycleOf(analog);
  if (samplesPerCycle === undefined || !(samplesPerCycle >= 2 && samplesPerCycle <= 1024))
    throw new InputError('the report does not show how many samples it has in a cycle', name);
  const stated = [report.frequencyHz, parseDecimal(setting('NFREQ') ?? '')].find(
    (hertz) => hertz >= TRACKED_HZ[0] && hertz <= TRACKED_HZ[1],
  );
  if (!stated) warnings.push(`${name}: the report gives no frequency, and 60 Hz is taken`);
  const frequencyHz = stated ?? 60;
  const rateHz = samplesPerCycle * frequencyHz;
  // Where the two marks fall on one row, some relays show only the asterisk.
  const triggerRow = ['>', '*'].map((sign) => marks.findIndex((mark) => mark.includes(sign))).find((row) => row >= 0);
  if (report.triggerNs === undefined)
    warnings.push(`${name}: the report has no possible date, so it starts at 1970-01-01`);
  else if (triggerRow === undefined)
    warnings.push(`${name}: no row is marked as the trigger, so the first is given its time`);
  const [station = fileStem(name), ...otherStations] = report.identifiers.flatMap((id) => id || []);
  return {
    name,
    station,
    otherStations,
    device: report.firmware.replace(/^FID=/, ''),
    startNs: report.triggerNs === undefined ? 0n : addSeconds(report.triggerNs, -(triggerRow ?? 0) / rateHz),
    synchronised: false,
    nominalHz: frequencyHz < 55 ? 50 : 60,
    timesS: Float64Array.from(marks, (_, row) => row / rateHz),
    analog,
    rmsScaled: true,
    statusNames: report.status.map((channel) => channel.name),
    status: report.status.map((channel) => ({
      ...channel,
      changesS: channel.changesS.map((cycles) => cycles / frequencyHz),
    })),
    summary: report.summary,
    warnings,
  };
}
