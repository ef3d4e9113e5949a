import { NS_PER_MS } from '#domain';

export interface CivilDate {
  year: number;
  month: number;
  day: number;
}

const CLOCK = /^(\d{1,2}):(\d{1,2}):(\d{1,2})(?:[.,:](\d*))?([AP]M)?$/i;

/** The instant of a date and a clock reading taken as UTC, or undefined when there is no such time. */
export function civilTimeNs({ year, month, day }: CivilDate, clock: string): bigint | undefined {
  const match = CLOCK.exec(clock.replace(/\s/g, ''));
  if (!match) return undefined;
  const [shownHour, minute, second] = match.slice(1, 4).map(Number);
  const [fraction = '', half] = match.slice(4);
  const hour = half ? (shownHour % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : shownHour;
  const midnight = new Date(Date.UTC(year, month - 1, day));
  const exists = midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === day && year >= 1900 && year < 2200;
  if (!exists || hour > 23 || minute > 59 || second > 60) return undefined;
  const wholeMs = midnight.getTime() + ((hour * 60 + minute) * 60 + second) * 1000;
  return BigInt(wholeMs) * NS_PER_MS + BigInt(fraction.slice(0, 9).padEnd(9, '0'));
}

export function fullYear(year: number): number {
  if (year >= 100) return year;
  return year + (year < 70 ? 2000 : 1900);
}
