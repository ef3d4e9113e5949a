import type { OperatorFunction, Subscriber } from 'rxjs';
import { PAUSE, type Pause, Stage, operatorOf } from '../pipeline/stage.js';
import type { Placed } from '../pipeline/window-by-run.js';
import type { RowBlock } from './channel-rows.js';
import { FrozenChannels } from './frozen-channels.js';
import type { SampleRing } from './sample-ring.js';
import type { SampleRun } from './sample-run.js';

/** Samples are appended in no larger steps, so that a long block overwrites nothing that is still needed. */
const STEP_CYCLES = 2;
/** An onset is classified only two cycles later, so a scan can wait this long. Fewer, longer scans spare the cache. */
const SCAN_EVERY_CYCLES = 1.75;
/** A time stamp nearer than this to the expected one differs only by rounding. */
const ROUNDING_S = 5e-9;

/** Copies blocks into the run's ring, with NaN for their gaps, and emits the ring's end when it is worth a scan. */
export function fillRing(run: SampleRun): OperatorFunction<Placed<RowBlock> | Pause, number | Pause> {
  return operatorOf((subscriber) => new FillStage(subscriber, run));
}

class FillStage extends Stage<Placed<RowBlock> | Pause, number | Pause> {
  private readonly ring: SampleRing;
  private readonly step: number;
  private readonly rest: number;
  private scanAt = 0;
  private isAnyFrozen = false;
  private readonly frozen?: FrozenChannels;

  constructor(
    subscriber: Subscriber<number | Pause>,
    private readonly run: SampleRun,
  ) {
    super(subscriber);
    this.ring = run.ring;
    this.step = Math.floor(STEP_CYCLES * run.samplesPerCycle);
    this.rest = Math.floor(SCAN_EVERY_CYCLES * run.samplesPerCycle);
    this.frozen = run.live
      ? new FrozenChannels(run.ring, Math.ceil(run.samplesPerCycle), run.stuckChannels)
      : undefined;
  }

  protected take(placed: Placed<RowBlock> | Pause): void {
    const { ring, run } = this;
    run.isPaused = placed === PAUSE;
    if (placed === PAUSE) return this.subscriber.next(PAUSE);
    const { item: block, gapS, clockStepped } = placed;
    const gap = Math.round(gapS * ring.rateHz);
    if (gap > 0 && !clockStepped) this.append([], 0, gap);
    const skipped = Math.max(0, -gap);
    if (clockStepped) {
      // An onset before the step is then dated by the old clock, wherever the blocks were cut.
      this.scan();
      run.skippedSamples += gap;
      ring.stepClock(block.startNs);
    } else if (Math.abs(ring.indexAt(block.startNs) - ring.end + skipped) > ROUNDING_S * ring.rateHz) {
      ring.anchor(ring.end - skipped, block.startNs);
    }
    ring.synchronised = block.synchronised;
    const rows = block.names === ring.names ? block.rows : ring.names.map((name) => block.channels[name]);
    this.append(rows, skipped, block.rows[0].length);
  }

  private append(rows: readonly (Float32Array | undefined)[], from: number, to: number): void {
    const { ring, run, step } = this;
    for (let at = from; at < to; at += step) {
      const [start, end] = [ring.end, Math.min(to, at + step)];
      ring.append(rows, at, end);
      if (this.frozen && rows.length > 0 && (this.isAnyFrozen || endsFlat(rows, end))) {
        this.frozen.erase(start);
        this.isAnyFrozen = this.frozen.isAnyFrozen;
      }
      if (ring.end >= this.scanAt || run.awaitsSamples) this.scan();
    }
  }

  private scan(): void {
    this.scanAt = this.ring.end + this.rest;
    this.subscriber.next(this.ring.end);
  }
}

/** A cheap sign that a channel may be frozen, or NaN. */
function endsFlat(rows: readonly (Float32Array | undefined)[], end: number): boolean {
  for (const samples of rows) if (samples && (end < 2 || Object.is(samples[end - 1], samples[end - 2]))) return true;
  return false;
}
