import type { ChannelName } from '#domain';

/** What a channel should be made of: another of the present ones, times a gain. */
export type Correction = Partial<Record<ChannelName, { from: ChannelName; gain: number }>>;

export interface CommissioningFinding {
  problem: 'frequency' | 'phase-order' | 'polarity' | 'ratio' | 'no-signal';
  channels: ChannelName[];
  message: string;
}

export interface ChannelReading {
  channel: ChannelName;
  rms: number;
  /** Against the first channel, as is the model's. */
  angleDeg: number;
  modelRms?: number;
  modelAngleDeg?: number;
}

export interface CommissioningReport {
  frequencyHz?: number;
  /** The order in which the phases reach their peaks. Either is sound, and the phases keep their names. */
  rotation?: 'ABC' | 'ACB';
  readings: ChannelReading[];
  findings: CommissioningFinding[];
  /** What this record could not show. */
  unchecked: string[];
  /** Undoes the swaps and reversals among the findings. */
  correction: Correction;
}
