import type { Origin } from './waveform.js';

/** The detector's periodic report on a stream. A monitor whose reports stop is silent. */
export interface StreamHealth extends Origin {
  /** The time of the newest sample or frame. */
  timeNs: bigint;
  synchronised: boolean;
  energised: boolean;
  /** Since the previous report. */
  missingSamples: number;
  /** Why the stream, though it flows, could not show a fault. A sentence for an alarm. */
  problem?: string;
}
