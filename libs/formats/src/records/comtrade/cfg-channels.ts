import { LimitError } from '#domain';
import { parseDecimal, quoted } from '../../text/index.js';
import { RECORD_LIMITS, type AnalogChannel } from '../recording.js';
import type { CfgLines } from './cfg-lines.js';

export interface CfgChannel extends Omit<AnalogChannel, 'values'> {
  gain: number;
  offset: number;
  /** The range of raw values that the recorder says it uses. */
  rawRange: [number, number];
}

const SHORT_FIELD_COUNT = 10;
const FULL_FIELD_COUNT = 13;

function readCounts(lines: CfgLines, warnings: string[]): { analogCount: number; statusCount: number } {
  const fields = lines.next('the channel counts');
  const tagged = (letter: string, position: number): string | undefined =>
    (fields.find((field) => field.toUpperCase().endsWith(letter)) ?? fields[position])?.replace(/[AD]$/i, '');
  const total = lines.count(fields[0].replace(/(?<=\d)[AT]$/i, ''), 'the channel count (as in "8,6A,2D")');
  const analogCount = lines.count(tagged('A', 1), 'the count of analog channels', 0);
  const statusCount = lines.count(tagged('D', 2), 'the count of status channels', 0);
  if (analogCount + statusCount > RECORD_LIMITS.channels) {
    throw new LimitError(`a record is limited to ${RECORD_LIMITS.channels} channels`, lines.place);
  }
  if (total !== analogCount + statusCount) {
    warnings.push(
      `${lines.place}: ${analogCount} analog and ${statusCount} status channels do not make the stated ${total}`,
    );
  }
  return { analogCount, statusCount };
}

/** The format has no quoting, so a comma in a name shows as surplus fields before the unit. */
function mendName(fields: string[]): string[] {
  const surplus = fields.findLastIndex((field) => /^[PS]$/i.test(field)) + 1 - FULL_FIELD_COUNT;
  if (surplus <= 0 || !Number.isNaN(parseDecimal(fields[4 + surplus]))) return fields;
  return [fields[0], fields.slice(1, 2 + surplus).join(','), ...fields.slice(2 + surplus)];
}

function readAnalog(lines: CfgLines, position: number, warnings: string[]): CfgChannel {
  const fields = mendName(lines.next(`analog channel ${position}`));
  const [number, name, phase, circuit, unit, gain, offset, skew, min, max, primary, secondary, side = ''] = fields;
  if (fields.length < 7)
    throw lines.error(`analog channel ${position} should have 10 or 13 fields, but has ${fields.length}`);
  const rawRange: [number, number] = [parseDecimal(min ?? ''), parseDecimal(max ?? '')];
  const fieldCount = fields.findLastIndex(Boolean) + 1;
  const shifted =
    fieldCount > FULL_FIELD_COUNT || (fieldCount > SHORT_FIELD_COUNT && !(rawRange[0] < rawRange[1]) && min !== '');
  if (shifted && !/^[PS]/i.test(side)) {
    throw lines.error(
      `channel ${quoted(name)} should have 10 fields, or 13 that end with P or S; decimal commas would add more`,
    );
  }
  const ratio = lines.number(primary, 'the primary rating', 0) / lines.number(secondary, 'the secondary rating', 0);
  const hasRatio = Number.isFinite(ratio) && ratio > 0;
  const isSecondary = /^S/i.test(side);
  if (isSecondary && !hasRatio)
    warnings.push(`${lines.place}: ${quoted(name)} holds secondary values but gives no ratio`);
  if (!/^[PS]/i.test(side) && hasRatio && ratio !== 1) {
    warnings.push(`${lines.place}: ${quoted(name)} has a ratio but neither P nor S, and is taken as primary`);
  }
  return {
    number: lines.count(number, 'the channel number', position),
    name,
    phase,
    circuit,
    unit,
    gain: lines.number(gain, `the multiplier of ${quoted(name)}`),
    offset: lines.number(offset, `the offset of ${quoted(name)}`, 0),
    skewS: lines.number(skew, `the skew of ${quoted(name)}`, 0) * 1e-6,
    rawRange,
    toPrimary: isSecondary && hasRatio ? ratio : 1,
  };
}

export function readCfgChannels(lines: CfgLines, warnings: string[]): { analog: CfgChannel[]; statusNames: string[] } {
  const { analogCount, statusCount } = readCounts(lines, warnings);
  const analog = Array.from({ length: analogCount }, (_, index) => readAnalog(lines, index + 1, warnings));
  const statusNames = Array.from({ length: statusCount }, (_, index) => {
    const fields = lines.next(`status channel ${index + 1}`);
    if (fields.length < 2) throw lines.error(`status channel ${index + 1} of the stated ${statusCount} is missing`);
    return fields[1];
  });
  return { analog, statusNames };
}
