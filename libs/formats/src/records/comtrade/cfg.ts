import { addSeconds } from '#domain';
import { parseDecimal, quoted } from '../../text/index.js';

import { readCfgChannels, type CfgChannel } from './cfg-channels.js';
import { CfgLines } from './cfg-lines.js';
import { parseUtcOffsetS, readCfgTime } from './cfg-time.js';

const DATA_FORMATS = ['ASCII', 'BINARY', 'BINARY32', 'FLOAT32'] as const;
export type DataFormat = (typeof DATA_FORMATS)[number];

/** Time-quality codes above this one admit an error of more than 10 microseconds. */
const WORST_SYNCHRONISED_QUALITY = 5;

export interface RateSpan {
  /** Zero when only the time stamps tell. */
  rateHz: number;
  lastSample: number;
}

export interface Cfg {
  station: string;
  device: string;
  analog: CfgChannel[];
  statusNames: string[];
  nominalHz?: number;
  spans: RateSpan[];

  startNs: bigint;
  utcOffsetS?: number;
  synchronised: boolean;
  /** The line of the time quality came with the revision of 2013. */
  clockUnstated: boolean;
  format: DataFormat;
  /** What one count of a time stamp is worth. */
  stampS: number;
  warnings: string[];
}

/** The line may be blank, and then the one after the next is already a rate with its last sample. */
function readNominalHz(lines: CfgLines): number | undefined {
  if (lines.peek(1)?.[1] && !lines.peek()?.[1]) return undefined;
  const [stated, ...surplus] = lines.next('the line frequency');
  if (surplus.some(Boolean)) throw lines.error('the line frequency was expected; is the channel count right?');
  return lines.number(stated.replace(/Hz$/i, ''), 'the line frequency', 0) || undefined;
}

function readSpans(lines: CfgLines): RateSpan[] {
  const [stated] = lines.next('the number of sampling rates');
  const spanCount = Math.max(1, lines.count(stated, 'the number of sampling rates', 0));
  const spans: RateSpan[] = [];
  while (spans.length < spanCount) {
    const [rate, last, ...more] = lines.next('the sampling rate');
    if (more.some(Boolean))
      throw lines.error('a sampling rate and a last sample number were expected, but there is more');
    const span = {
      rateHz: lines.number(rate, 'the sampling rate', 0),
      lastSample: lines.count(last, 'the last sample number'),
    };
    if (span.rateHz < 0) throw lines.error('the sampling rate is negative');
    spans.push(span);
  }
  return spans;
}

function readFormat(lines: CfgLines): DataFormat {
  const [stated] = lines.next('the data format');
  const format = DATA_FORMATS.find((known) => known === stated.toUpperCase().replace(/\s|(?<=BINARY)16/g, ''));
  if (!format)
    throw lines.error(`the data format should be one of ${DATA_FORMATS.join(', ')}, but is ${quoted(stated)}`);
  return format;
}

/** Reads the configuration file of IEEE C37.111-1991, -1999 or -2013. */
export function readCfg(text: string, name: string): Cfg {
  const lines = new CfgLines(text, name);
  const warnings: string[] = [];
  // A station may be called "#1 Main", so a line is a comment only when the channel counts do not follow it.
  while (/^(?:[#;!]|\/\/)/.test(lines.peek()?.[0] ?? '') && !/^\d+ ?[AD]$/i.test(lines.peek(1)?.[1] ?? ''))
    lines.optional();
  const [station, device = '', ...rest] = lines.next('the station name');
  const monthFirst = !(parseDecimal(rest.findLast(Boolean) ?? '') > 1991);
  const { analog, statusNames } = readCfgChannels(lines, warnings);
  const nominalHz = readNominalHz(lines);
  const spans = readSpans(lines);
  const start = readCfgTime(lines, 'the start time', monthFirst);
  readCfgTime(lines, 'the trigger time', monthFirst);
  if (start.warning) warnings.push(start.warning);
  const format = readFormat(lines);
  const multiplier = lines.peek()?.[1] ? 1 : lines.number(lines.optional()[0], 'the time multiplier', 1);
  const [timeCode = ''] = lines.optional();
  const offsetS = parseUtcOffsetS(timeCode);
  if (offsetS === undefined && !/^x?$/i.test(timeCode)) {
    warnings.push(`${lines.place}: the time code ${quoted(timeCode)} is not like -5h30, so times are taken as UTC`);
  }
  const [quality = ''] = lines.optional();
  return {
    station,
    device,
    analog,
    statusNames,
    nominalHz,
    spans,

    startNs: start.localNs === undefined ? 0n : addSeconds(start.localNs, -(offsetS ?? 0)),
    utcOffsetS: offsetS,
    synchronised: start.localNs !== undefined && parseInt(quality, 16) <= WORST_SYNCHRONISED_QUALITY,
    clockUnstated: start.localNs !== undefined && Number.isNaN(parseInt(quality, 16)),
    format,
    stampS: (multiplier > 0 ? multiplier : 1) * (start.nanoseconds ? 1e-9 : 1e-6),
    warnings,
  };
}
