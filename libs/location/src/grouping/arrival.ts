import type { Evidence } from '#domain';

/** A piece of evidence, and its time on the clock that closes windows. */
export interface Arrival {
  feederId: string;
  evidence: Evidence;
  arrivedNs: bigint;
}

/** Closes the feeder's windows that were opened before a time. */
export interface Watermark {
  feederId: string;
  closeBeforeNs: bigint;
}

/** Drops all that is known of a feeder, as when another locator takes it over. */
export interface FeederEnd {
  feederId: string;
  end: true;
}
