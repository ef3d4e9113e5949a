import { secondsBetween } from '#domain';

/** A block of samples or one frame, with the span of event time that it covers. */
export interface Piece<T> {
  item: T;
  startNs: bigint;
  durationS: number;
  /** Half a sample or half a frame. Times that differ by less are the same. */
  toleranceS: number;
  /** Of its time and values. It tells a repeat from new data that a clock has given an old time. */
  checksum: number;
}

export type Span = Pick<Piece<unknown>, 'startNs' | 'durationS'>;

/** The longest `reorderS`. A piece that is further from the stream is not merely late or early. */
export const MAX_LATE_S = 2;

/** How long after the end of one span another starts. Negative when it starts before that end. */
export function leadS(previous: Span, next: Span): number {
  return secondsBetween(previous.startNs, next.startNs) - previous.durationS;
}
