import { NS_PER_MS, NS_PER_S, addSeconds } from '#domain';
import type { Recording } from '#formats';

const DAY_MS = 86_400_000;
/** Times before 1973 count from a record's start, from midnight, or from when a clock was switched on. */
const EARLIEST_DATE_NS = 100_000_000n * NS_PER_S;

export function isUndated({ startNs }: Pick<Recording, 'startNs'>): boolean {
  return startNs < EARLIEST_DATE_NS;
}

/**
 * The start given to a record without a date: within the second in which its file was written. The fraction comes from
 * its content, since files that are copied together have one time, and would pass for recordings of one event.
 */
export function assumedStartNs(writtenMs: number, contentHash: string): bigint {
  return BigInt(Math.floor(writtenMs / 1000)) * NS_PER_S + (BigInt(`0x${contentHash}`) % NS_PER_S);
}

/** Brings a record whose clock kept local time, and does not say so, to UTC. */
export function inTimeZone(recording: Recording, timeZone: string): Recording {
  if (isUndated(recording) || recording.utcOffsetS !== undefined) return recording;
  const localMs = Number(recording.startNs / NS_PER_MS);
  // Near a change of the clocks, the offset after it holds only if it also holds at the instant that it gives.
  const [before, after] = [localMs - DAY_MS, localMs + DAY_MS].map((atMs) => offsetS(timeZone, atMs));
  const utcOffsetS = offsetS(timeZone, localMs - 1000 * after) === after ? after : before;
  return { ...recording, utcOffsetS, startNs: addSeconds(recording.startNs, -utcOffsetS) };
}

function offsetS(timeZone: string, atMs: number): number {
  const text = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }).format(atMs);
  const [, sign = '+', hours = '0', minutes = '0'] = /GMT([+-])(\d\d):(\d\d)/.exec(text) ?? [];
  return Number(`${sign}1`) * (3600 * Number(hours) + 60 * Number(minutes));
}
