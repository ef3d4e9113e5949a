import { quoted } from '../../text/index.js';
import { civilTimeNs, fullYear } from '../civil-time.js';
import type { CfgLines } from './cfg-lines.js';

export interface CfgTime {
  /** Absent when the recorder had no clock. */
  localNs?: bigint;
  /** Nine decimals here make the data file's time stamps nanoseconds. */
  nanoseconds: boolean;
  warning?: string;
}

const DATE = /^(\d{1,4})[/.-](\d{1,2})[/.-](\d{1,4})$/;

/** The 1991 revision puts the month first, and later ones the day. */
export function readCfgTime(lines: CfgLines, what: string, monthFirst: boolean): CfgTime {
  const [date, ...clockFields] = lines.next(what);
  const clock = clockFields.filter(Boolean).join('.');
  const shown = quoted(`${date},${clock}`);
  const match = DATE.exec(date.replace(/\s/g, ''));
  if (!match && (date !== '' || clock !== '')) {
    throw lines.error(`${what} should be like 14/03/2026,09:51:40.588810, but is ${shown}`);
  }
  const [first, second, third] = match?.slice(1).map(Number) ?? [];
  const nanoseconds = /\.\d{7,}$/.test(clock);
  const warned = (text: string): string => `${lines.place}: ${shown} ${text}`;
  if (first > 31) {
    const localNs = civilTimeNs({ year: first, month: second, day: third }, clock);
    if (localNs !== undefined) return { localNs, nanoseconds };
  }
  const year = fullYear(third);
  const asDayFirst = civilTimeNs({ year, month: second, day: first }, clock);
  const asMonthFirst = civilTimeNs({ year, month: first, day: second }, clock);
  const [standard, swapped] = monthFirst ? [asMonthFirst, asDayFirst] : [asDayFirst, asMonthFirst];
  if (standard !== undefined) {
    // A four-digit year is not of 1991 either, so such a file may follow the later order.
    const doubtful = monthFirst && third >= 100 && swapped !== undefined && swapped !== standard;
    const warning = doubtful ? warned('is read month first, as the file names no revision after 1991') : undefined;
    return { localNs: standard, nanoseconds, warning };
  }
  if (swapped !== undefined) {
    return {
      localNs: swapped,
      nanoseconds,
      warning: warned(`is only a date with the ${monthFirst ? 'day' : 'month'} first`),
    };
  }
  return {
    nanoseconds,
    warning: warned('is no possible time, so the record starts at 1970-01-01 and counts as unsynchronised'),
  };
}

/** A time code such as `-5h30` or `+9`, as seconds ahead of UTC. */
export function parseUtcOffsetS(code: string): number | undefined {
  const [, sign, hours, minutes = '0'] = /^([+-]?)(\d{1,2})(?:[h:](\d\d)?)?t?$/i.exec(code) ?? [];
  if (hours === undefined || Number(hours) > 14) return undefined;
  return (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
}
