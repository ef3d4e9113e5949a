import type { Analysis, AnalysisSettings, EvidenceGroup } from '#location';
import type { Network } from '#network';

/** What a worker is asked. Without a group it only warms up. */
export interface Task extends Omit<AnalysisSettings, 'network'> {
  group?: EvidenceGroup;
  /** Sent only to a worker that has asked for it: a copy is slow, and loses what the methods have cached. */
  network?: Network;
}

export type Answer = Analysis | 'needs the network';
