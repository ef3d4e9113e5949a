import type { OperatorFunction, Subscriber } from 'rxjs';
import { secondsBetween } from '#domain';
import { polar } from '#numerics';
import { turned } from '../classify/change.js';
import type { DetectorOutput, MonitorContext } from '../output.js';
import { PAUSE, type Pause, Stage, operatorOf } from '../pipeline/stage.js';
import { type Snapshot, largest } from '../quantities.js';
import { DEFAULT_TIMING, isEnergised } from '../settings.js';
import { Cadence } from '../stream/cadence.js';
import { trendsOfPair } from '../trends/steady-trends.js';
import type { FramePhasors } from './departure.js';
import type { FrameRun } from './frame-run.js';
import type { FrameTick } from './track-frames.js';

/** The resolution of a frequency in C37.118's integer format. */
const FREQUENCY_STEP_HZ = 0.001;

type Activity = Pick<FrameRun, 'hasOpenIncident' | 'history'>;

/** Makes the health reports that are due, and the trends that are due while nothing is happening. */
export function reportFrames(
  context: MonitorContext,
  run: Activity,
): OperatorFunction<FrameTick | Pause, DetectorOutput> {
  return operatorOf((subscriber) => new ReportStage(subscriber, context, run));
}

class ReportStage extends Stage<FrameTick | Pause, DetectorOutput> {
  private cadences?: { trends: Cadence; health: Cadence };
  private last?: FramePhasors;
  private missingFrames = 0;

  constructor(
    subscriber: Subscriber<DetectorOutput>,
    private readonly context: MonitorContext,
    private readonly run: Activity,
  ) {
    super(subscriber);
  }

  protected take(tick: FrameTick | Pause): void {
    if (tick === PAUSE) return;
    const { trendIntervalS, healthIntervalS } = this.context.settings;
    const { timeNs } = tick.current.frame;
    // The previous frame is another than the last one seen when the history has moved to a new clock.
    if (!this.cadences || tick.previous !== this.last) {
      this.cadences = {
        trends: new Cadence(trendIntervalS ?? DEFAULT_TIMING.trendIntervalS, tick.previous.frame.timeNs),
        health: new Cadence(healthIntervalS ?? DEFAULT_TIMING.healthIntervalS, tick.previous.frame.timeNs),
      };
    }
    const { trends, health } = this.cadences;
    this.last = tick.current;
    this.missingFrames += tick.missingFrames;
    if (timeNs >= trends.dueNs) {
      if (!this.run.hasOpenIncident && !this.isFrozen(tick)) this.reportTrends(tick, trends.dueNs);
      trends.moveBeyond(timeNs);
    }
    if (timeNs >= health.dueNs) {
      this.reportHealth(tick);
      health.moveBeyond(timeNs);
    }
  }

  private reportTrends({ previous, current }: FrameTick, dueNs: bigint): void {
    const { context } = this;
    const atDue = ({ frame, snapshot }: FramePhasors): Snapshot => {
      const slipHz = frame.frequencyHz - context.settings.nominalHz || 0;
      return turned(snapshot, polar(1, 2 * Math.PI * slipHz * secondsBetween(frame.timeNs, dueNs)));
    };
    const outputs = trendsOfPair(context, dueNs, atDue(previous), atDue(current), current.frame.synchronised);
    for (const output of outputs) this.subscriber.next(output);
  }

  private reportHealth(tick: FrameTick): void {
    const { origin, settings } = this.context;
    const { frame, snapshot } = tick.current;
    const energised = isEnergised(settings, snapshot.volts && largest(snapshot.volts), largest(snapshot.amps));
    const { timeNs, synchronised } = frame;
    const health = { ...origin, timeNs, synchronised, energised, missingSamples: this.missingFrames };
    const problem = energised && this.isFrozen(tick) ? "The PMU's phasors are frozen." : undefined;
    this.subscriber.next({ kind: 'health', health: problem ? { ...health, problem } : health });
    this.missingFrames = 0;
  }

  /** Off the nominal frequency phasors must turn. On it, only a test set gives equal ones, and it is let pass. */
  private isFrozen({ current: { frame } }: FrameTick): boolean {
    if (!(Math.abs(frame.frequencyHz - this.context.settings.nominalHz) >= FREQUENCY_STEP_HZ)) return false;
    const values = JSON.stringify(frame.phasors);
    return this.run.history.every((earlier) => JSON.stringify(earlier.frame.phasors) === values);
  }
}
