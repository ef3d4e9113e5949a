import { InputError, type PhasorFrame, addSeconds, secondsBetween } from '#domain';
import { polar } from '#numerics';
import { turned } from '../classify/change.js';
import type { MonitorContext } from '../output.js';
import { type Snapshot, largest, listQuantities, snapshotOf } from '../quantities.js';
import { DEFAULT_TIMING, isEnergised } from '../settings.js';
import { Cadence } from '../stream/cadence.js';
import { MAX_LATE_S, type OrderedStream, ReorderBuffer } from '../stream/reorder-buffer.js';

import { reportPair } from '../trends/steady-trends.js';
import { FrameIncident, type FramePhasors, departs } from './frame-incident.js';

/** What a capture holds before its inception, and what a restart needs. */
const HISTORY_S = 0.6;
const MAX_FRAMES_PER_S = 250;
const REMEMBERED_STEPS = 8;
const SLOWEST_INTERVAL_S = 0.1;

/** One monitor's stream of PMU frames. */
export class FrameStream implements OrderedStream<PhasorFrame> {
  private readonly buffer: ReorderBuffer<PhasorFrame>;
  private history: FramePhasors[] = [];
  private incident?: FrameIncident;
  private cadences?: { trends: Cadence; health: Cadence };
  private steps: number[] = [];
  /** The shortest of the recent steps between frames. */
  private intervalS = SLOWEST_INTERVAL_S;
  private missingFrames = 0;

  constructor(private readonly context: MonitorContext) {
    this.buffer = new ReorderBuffer(this, context.settings.reorderS ?? DEFAULT_TIMING.reorderS, (frame) => frame);
  }

  get replayFromNs(): bigint | undefined {
    const fromNs = this.incident?.inceptionNs ?? this.history.at(-1)?.frame.timeNs;
    return fromNs === undefined ? undefined : addSeconds(fromNs, -2 * HISTORY_S);
  }

  push(frame: PhasorFrame): void {
    if (Object.keys(frame.phasors).length === 0) {
      throw new InputError('the frame has no voltage or current phasor', `monitor ${frame.monitorId}`);
    }
    // A PMU marks a frame that it cannot vouch for with NaN, which is the same as losing it.
    if (!Object.values(frame.phasors).every(({ re, im }) => Number.isFinite(re + im))) return;
    this.buffer.push({ item: frame, startNs: frame.timeNs, durationS: this.intervalS });
  }

  flush(): void {
    this.buffer.flush();
    this.restart();
  }

  leadS(startNs: bigint): number {
    const last = this.history.at(-1);
    if (!last) return 0;
    return Math.round(secondsBetween(last.frame.timeNs, startNs) / this.intervalS - 1) * this.intervalS;
  }

  take(frame: PhasorFrame): void {
    const seen = { frame, snapshot: snapshotOf(frame.phasors) };
    const last = this.history.at(-1);
    const stepS = last ? secondsBetween(last.frame.timeNs, frame.timeNs) : Infinity;
    if (stepS > -MAX_LATE_S - 2 * this.intervalS && stepS < 1 / MAX_FRAMES_PER_S) return;
    if (!last || Math.abs(stepS) > MAX_LATE_S || !sameChannels(last.snapshot, seen.snapshot)) this.restart();
    else {
      this.steps.push(stepS);
      if (this.steps.length > REMEMBERED_STEPS) this.steps.shift();
      this.intervalS = Math.min(...this.steps);
      this.missingFrames += Math.round(stepS / this.intervalS) - 1;
      this.detect(seen);
      this.report(last, seen);
    }
    this.history.push(seen);
    while (this.history.length > 3 && secondsBetween(this.history[0].frame.timeNs, frame.timeNs) > HISTORY_S) {
      this.history.shift();
    }
  }

  private detect(seen: FramePhasors): void {
    if (this.incident) {
      if (!this.incident.add(seen)) this.incident = undefined;
    } else if (this.history.length > 1 && departs(this.history[this.history.length - 1], seen)) {
      this.incident = new FrameIncident(this.context, this.history, seen, this.intervalS);
    }
  }

  private report(last: FramePhasors, { frame, snapshot }: FramePhasors): void {
    const { context } = this;
    const { nominalHz, trendIntervalS, healthIntervalS } = context.settings;
    const { trends, health } = (this.cadences ??= {
      trends: new Cadence(trendIntervalS ?? DEFAULT_TIMING.trendIntervalS, last.frame.timeNs),
      health: new Cadence(healthIntervalS ?? DEFAULT_TIMING.healthIntervalS, last.frame.timeNs),
    });
    if (frame.timeNs >= trends.dueNs) {
      const atDue = (seen: FramePhasors): Snapshot => {
        const slipHz = seen.frame.frequencyHz - nominalHz || 0;
        return turned(seen.snapshot, polar(1, 2 * Math.PI * slipHz * secondsBetween(seen.frame.timeNs, trends.dueNs)));
      };
      if (!this.incident)
        reportPair(context, trends.dueNs, atDue(last), atDue({ frame, snapshot }), frame.synchronised);
      trends.moveBeyond(frame.timeNs);
    }
    if (frame.timeNs >= health.dueNs) {
      const energised = isEnergised(
        context.settings,
        snapshot.volts && largest(snapshot.volts),
        largest(snapshot.amps),
      );
      const { timeNs, synchronised } = frame;
      context.emit({
        kind: 'health',
        health: { ...context.origin, timeNs, synchronised, energised, missingSamples: this.missingFrames },
      });
      this.missingFrames = 0;
      health.moveBeyond(frame.timeNs);
    }
  }

  private restart(): void {
    this.incident?.finish();
    this.incident = this.cadences = undefined;
    this.history = [];
    this.steps = [];
    this.intervalS = SLOWEST_INTERVAL_S;
  }
}

function sameChannels(a: Snapshot, b: Snapshot): boolean {
  return listQuantities(a).length === listQuantities(b).length && !a.volts === !b.volts;
}
