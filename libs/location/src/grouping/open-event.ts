import { type Capture, type Evidence, compareNs, deriveId, evidenceTimeNs } from '#domain';

/** An event whose window is still open. */
export interface OpenEvent {
  id: string;
  feederId: string;
  /** Of the capture that opened it. */
  timeNs: bigint;
  arrivedNs: bigint;
  /** The latest revision of each. */
  captures: Capture[];
}

/** The id of the event that a capture opens. */
export function eventIdOf({ feederId, id }: Evidence): string {
  return deriveId(feederId, id);
}

export function byTime(a: Evidence, b: Evidence): number {
  return compareNs(evidenceTimeNs(a), evidenceTimeNs(b)) || Number(a.id > b.id) - Number(a.id < b.id);
}
