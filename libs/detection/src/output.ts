import type { Capture, Origin, StreamHealth, TrendPoint } from '#domain';
import type { Snapshot } from './quantities.js';
import type { DetectorSettings } from './settings.js';

export type DetectorOutput =
  | { kind: 'capture'; capture: Capture }
  | { kind: 'trend'; trend: TrendPoint }
  | { kind: 'health'; health: StreamHealth };

/** What every part that watches one monitor is given. */
export interface MonitorContext {
  origin: Origin;
  settings: DetectorSettings;
  emit(output: DetectorOutput): void;
  /** Takes the phasors of a synchronised monitor at a trend's instant, with their angles at that instant. */
  addLineEnd?(timeNs: bigint, snapshot: Snapshot): void;
}
