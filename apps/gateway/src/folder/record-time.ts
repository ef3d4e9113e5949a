import { NS_PER_MS, addSeconds } from '#domain';
import { type Recording, isUndated } from '#formats';

const DAY_MS = 86_400_000;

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
