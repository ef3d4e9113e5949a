import { InputError } from './errors.js';

// Event time is a bigint of nanoseconds since 1970-01-01 UTC; a double would keep only 256 ns of it.

export const NS_PER_MS = 1_000_000n;
export const NS_PER_S = 1_000_000_000n;

/** Over a year inside the range of 64 bits, which leaves room for every time that is worked out from another. */
const EARLIEST_NS = BigInt(Date.UTC(1680, 0)) * NS_PER_MS;
const LATEST_NS = BigInt(Date.UTC(2261, 0)) * NS_PER_MS;

/** Refuses a time that no measurement has, and that a later stage might be unable to encode or store. */
export function checkTimeNs(timeNs: bigint, place: string): void {
  if (timeNs < EARLIEST_NS || timeNs >= LATEST_NS)
    throw new InputError(`${timeNs} ns since 1970 lies outside the years 1680 to 2260`, place);
}

export function secondsBetween(fromNs: bigint, toNs: bigint): number {
  return Number(toNs - fromNs) / 1e9;
}

export function addSeconds(timeNs: bigint, seconds: number): bigint {
  return timeNs + BigInt(Math.round(seconds * 1e9));
}

export function compareNs(aNs: bigint, bNs: bigint): number {
  return Number(aNs > bNs) - Number(aNs < bNs);
}

/** ISO 8601 in UTC with nine decimals. */
export function formatTime(timeNs: bigint): string {
  const fractionNs = ((timeNs % NS_PER_S) + NS_PER_S) % NS_PER_S;
  const whole = new Date(Number((timeNs - fractionNs) / NS_PER_MS)).toISOString().slice(0, -5);
  return `${whole}.${fractionNs.toString().padStart(9, '0')}Z`;
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)$/;

/** Reads ISO 8601. The zone is required, since a local time could be hours off. */
export function parseTime(text: string): bigint {
  const [, day, clock, fraction = '', zone] = ISO_TIME.exec(text) ?? [];
  const wholeMs = Date.parse(`${day}T${clock}${zone}`);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(wholeMs) || !new Date(`${day}T00:00:00Z`).toISOString().startsWith(day)) {
    throw new InputError(`"${text.slice(0, 60)}" is not a time like 2026-03-14T09:51:40.588Z (the zone is required)`);
  }
  return BigInt(wholeMs) * NS_PER_MS + BigInt(fraction.padEnd(9, '0'));
}
