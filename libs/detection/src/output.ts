import type { Capture, Origin, StreamHealth, TrendPoint } from '#domain';
import type { Replayable } from './pipeline/replay-point.js';
import type { DetectorSettings } from './settings.js';
import type { LinePairs } from './trends/line-pairs.js';

export type DetectorOutput =
  | { kind: 'capture'; capture: Capture }
  | { kind: 'trend'; trend: TrendPoint }
  | { kind: 'health'; health: StreamHealth };

/** What every operator that watches one monitor is given. */
export interface MonitorContext {
  origin: Origin;
  /** Replaced when the model is reloaded. */
  settings: DetectorSettings;
  /** Shared by the monitors of a feeder. */
  linePairs?: LinePairs;
  /** The monitor's open runs, which enter themselves here. */
  runs?: Set<Replayable>;
}

export function trendOutput(trend: TrendPoint): DetectorOutput {
  return { kind: 'trend', trend };
}

export function capturesIn(outputs: readonly DetectorOutput[]): Capture[] {
  return outputs.flatMap((output) => (output.kind === 'capture' ? [output.capture] : []));
}
