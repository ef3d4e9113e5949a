import { type PhasorFrame, addSeconds } from '#domain';
import type { Replayable } from '../pipeline/replay-point.js';
import type { Run } from '../pipeline/window-by-run.js';
import { listQuantities } from '../quantities.js';
import { type FramePhasors, jumpedChannels, phasorsOf } from './departure.js';
import { FrameInterval } from './frame-interval.js';

/** What a capture holds before its inception: six frames at the slowest rate. */
export const HISTORY_S = 0.6;

/** What the operators of one run of frames share: its recent frames, and whether an incident is open. */
export class FrameRun implements Run<PhasorFrame>, Replayable {
  /** Oldest first, without the frame that is being emitted. */
  history: FramePhasors[] = [];
  readonly looksBackS = Infinity;
  readonly interval = new FrameInterval();
  /** The time of the open incident's first frame. */
  incidentFromNs: bigint | undefined = undefined;
  /** All that came has been concluded from, so a successor needs none of it. */
  isPaused = false;
  private readonly first: FramePhasors;
  private readonly names: string;

  constructor(first: PhasorFrame) {
    this.first = phasorsOf(first);
    this.names = String(Object.keys(first.phasors));
  }

  get hasOpenIncident(): boolean {
    return this.incidentFromNs !== undefined;
  }

  get replayFromNs(): bigint | undefined {
    const fromNs = this.incidentFromNs ?? this.history.at(-1)?.frame.timeNs;
    return fromNs === undefined || this.isPaused ? undefined : addSeconds(fromNs, -2 * HISTORY_S);
  }

  accepts(frame: PhasorFrame): boolean {
    if (String(Object.keys(frame.phasors)) === this.names) return true;
    const [a, b] = [this.first.snapshot, phasorsOf(frame).snapshot];
    return listQuantities(a).length === listQuantities(b).length && !a.volts === !b.volts;
  }

  isContinuedBy(frame: PhasorFrame): boolean {
    return jumpedChannels((this.history.at(-1) ?? this.first).frame, frame).length === 0;
  }

  /** A frame cannot be cut, so its repeats have been dropped before. */
  isRepeatedBy(): boolean {
    return false;
  }
}
