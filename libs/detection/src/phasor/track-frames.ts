import type { OperatorFunction, Subscriber } from 'rxjs';
import { type PhasorFrame, addSeconds, secondsBetween } from '#domain';
import { type Complex, conj, mul } from '#numerics';
import { turnBetween } from '../classify/change.js';
import { PAUSE, type Pause, Stage, operatorOf } from '../pipeline/stage.js';
import type { Placed } from '../pipeline/window-by-run.js';
import { type FramePhasors, phasorsOf } from './departure.js';
import { type FrameRun, HISTORY_S } from './frame-run.js';

/** A frame and the one before it, on one clock. */
export interface FrameTick {
  previous: FramePhasors;
  current: FramePhasors;
  missingFrames: number;
}

/** A step of a PMU's clock moves its times and turns its phasors. */
interface ClockStep {
  stepNs: bigint;
  turn: Complex;
}

/**
 * Keeps the run's history of frames, and emits each frame after the first with its predecessor. When the clock steps
 * during an incident, the frames stay on the old clock until the incident is over. Then the history moves to the new.
 */
export function trackFrames(run: FrameRun): OperatorFunction<Placed<PhasorFrame> | Pause, FrameTick | Pause> {
  return operatorOf((subscriber) => new TrackStage(subscriber, run));
}

class TrackStage extends Stage<Placed<PhasorFrame> | Pause, FrameTick | Pause> {
  /** From the history's clock to the PMU's. */
  private step?: ClockStep;

  constructor(
    subscriber: Subscriber<FrameTick | Pause>,
    private readonly run: FrameRun,
  ) {
    super(subscriber);
  }

  protected take(placed: Placed<PhasorFrame> | Pause): void {
    const { run } = this;
    run.isPaused = placed === PAUSE;
    if (placed === PAUSE) return this.subscriber.next(PAUSE);
    const current = this.onOneClock(placed);
    const { history, interval } = run;
    const previous = history.at(-1);
    const ageS = ({ frame }: FramePhasors): number => secondsBetween(frame.timeNs, current.frame.timeNs);
    if (previous) {
      interval.add(ageS(previous));
      const missingFrames = Math.max(0, Math.round(ageS(previous) / interval.seconds) - 1);
      this.subscriber.next({ previous, current, missingFrames });
    }
    history.push(current);
    while (history.length > 3 && ageS(history[0]) > HISTORY_S) history.shift();
  }

  private onOneClock({ item, clockStepped }: Placed<PhasorFrame>): FramePhasors {
    const { run } = this;
    const current = phasorsOf(item);
    const last = run.history.at(-1);
    if (clockStepped && last) {
      const stepNs = item.timeNs - addSeconds(last.frame.timeNs, run.interval.seconds);
      this.step = { stepNs, turn: turnBetween(last.snapshot, current.snapshot) };
    }
    const { step } = this;
    if (!step) return current;
    if (run.hasOpenIncident) return moved(item, { stepNs: -step.stepNs, turn: conj(step.turn) });
    run.history = run.history.map(({ frame }) => moved(frame, step));
    this.step = undefined;
    return current;
  }
}

function moved(frame: PhasorFrame, { stepNs, turn }: ClockStep): FramePhasors {
  const phasors = Object.entries(frame.phasors).map(([name, phasor]) => [name, mul(phasor, turn)]);
  return phasorsOf({
    ...frame,
    timeNs: frame.timeNs + stepNs,
    synchronised: false,
    phasors: Object.fromEntries(phasors),
  });
}
