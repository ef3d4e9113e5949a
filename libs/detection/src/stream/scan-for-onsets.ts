import type { OperatorFunction, Subscriber } from 'rxjs';
import { addSeconds } from '#domain';
import { PAUSE, type Pause, Stage, operatorOf } from '../pipeline/stage.js';
import { DEFAULT_TIMING } from '../settings.js';
import { TREND_CYCLES } from '../trends/steady-trends.js';
import { Cadence } from './cadence.js';
import type { SampleRun } from './sample-run.js';
import { LOOK_AHEAD_SAMPLES } from './smoothness.js';
import type { Report, Tick } from './tick.js';
import { Trigger } from './trigger.js';

/**
 * Runs the trigger over the ring, up to each index that it is given. It emits a tick at each onset, whenever the
 * stream turns quiet or unquiet, when a report is due, and as time passes while a window awaits samples.
 */
export function scanForOnsets(run: SampleRun): OperatorFunction<number | Pause, Tick> {
  return operatorOf((subscriber) => new ScanStage(subscriber, run));
}

class ScanStage extends Stage<number | Pause, Tick> {
  private readonly trigger: Trigger;
  private trends!: Cadence;
  private health!: Cadence;
  private trendIndex = Infinity;
  private healthIndex = Infinity;
  private clockStepIndex = -Infinity;

  constructor(
    subscriber: Subscriber<Tick>,
    private readonly run: SampleRun,
  ) {
    super(subscriber);
    this.trigger = new Trigger(run.ring, run.context.settings.nominalHz, (tick) => subscriber.next(tick));
    this.startCadences(0);
  }

  protected take(end: number | Pause): void {
    if (end === PAUSE) return this.finish();
    const { trigger } = this;
    // The newest samples wait for their neighbours, by which a wild one is known.
    this.scanTo(end - LOOK_AHEAD_SAMPLES);
    if (this.run.awaitsSamples) this.subscriber.next({ index: trigger.scannedTo, quiet: trigger.isSteady });
  }

  protected override finish(): void {
    const index = this.run.ring.end;
    this.scanTo(index);
    this.subscriber.next({ index, quiet: this.trigger.isSteady, last: true });
  }

  private scanTo(limit: number): void {
    const { trigger } = this;
    if (this.run.ring.clockStepIndex !== this.clockStepIndex) this.startCadences(this.run.ring.clockStepIndex);
    for (;;) {
      const index = Math.min(this.trendIndex, this.healthIndex);
      trigger.scan(Math.min(index, limit));
      if (index > limit) return;
      this.subscriber.next({ index, quiet: trigger.isSteady, report: this.takeReport(index) });
      this.schedule();
    }
  }

  private takeReport(index: number): Report {
    const { trigger } = this;
    const cadence = index === this.trendIndex ? this.trends : this.health;
    const timeNs = cadence.dueNs;
    cadence.moveBeyond(timeNs);
    if (cadence === this.trends) return { kind: 'trend', timeNs, frequencyHz: trigger.frequencyHz };
    const { volts, amps } = trigger.thresholds;
    const { missingSamples } = trigger;
    trigger.missingSamples = 0;
    return { kind: 'health', timeNs, volts, amps, missingSamples };
  }

  /** The first report waits until the trigger is armed, and a trend's cycles lie after `index`. */
  private startCadences(index: number): void {
    const { ring, context } = this.run;
    const { nominalHz, trendIntervalS, healthIntervalS } = context.settings;
    const settledNs = addSeconds(ring.timeNs(index), (TREND_CYCLES + 2) / nominalHz);
    this.trends = new Cadence(trendIntervalS ?? DEFAULT_TIMING.trendIntervalS, settledNs);
    this.health = new Cadence(healthIntervalS ?? DEFAULT_TIMING.healthIntervalS, settledNs);
    this.clockStepIndex = ring.clockStepIndex;
    this.schedule();
  }

  private schedule(): void {
    const { ring, live } = this.run;
    // Just over a half, so that an instant midway between two samples rounds the same way in a replay.
    const indexOf = ({ dueNs }: Cadence): number => (live ? Math.floor(ring.indexAt(dueNs) + 0.51) : Infinity);
    this.trendIndex = indexOf(this.trends);
    this.healthIndex = indexOf(this.health);
  }
}
