import { type Observable, type OperatorFunction, Subject, type Subscriber } from 'rxjs';
import { PAUSE, type Pause, Stage, operatorOf } from '../pipeline/stage.js';
import { type FramePhasors, departs } from './departure.js';
import type { FrameRun } from './frame-run.js';
import type { FrameTick } from './track-frames.js';

/** The frames after the one that opened it. A pause comes last, so that the incident concludes from what it has. */
export interface FrameWindow<I> {
  incident: I;
  frames: Observable<FramePhasors | Pause>;
}

type Activity = Pick<FrameRun, 'history' | 'incidentFromNs'>;

/** Opens a window at a frame that departs from the one before, and closes it once its incident is over. */
export function windowByDeparture<I extends { readonly isOver: boolean }>(
  run: Activity,
  open: (first: FramePhasors) => I,
): OperatorFunction<FrameTick | Pause, FrameWindow<I>> {
  return operatorOf((subscriber) => new DepartureStage(subscriber, run, open));
}

class DepartureStage<I extends { readonly isOver: boolean }> extends Stage<FrameTick | Pause, FrameWindow<I>> {
  private window?: { incident: I; frames: Subject<FramePhasors | Pause> };

  constructor(
    subscriber: Subscriber<FrameWindow<I>>,
    private readonly run: Activity,
    private readonly open: (first: FramePhasors) => I,
  ) {
    super(subscriber);
  }

  override error(error: unknown): void {
    this.window?.frames.error(error);
    super.error(error);
  }

  protected take(tick: FrameTick | Pause): void {
    const { window, run } = this;
    if (window) {
      window.frames.next(tick === PAUSE ? PAUSE : tick.current);
      if (window.incident.isOver) this.close();
    } else if (tick !== PAUSE && run.history.length > 1 && departs(tick.previous, tick.current)) {
      const [incident, frames] = [this.open(tick.current), new Subject<FramePhasors | Pause>()];
      this.window = { incident, frames };
      run.incidentFromNs = tick.current.frame.timeNs;
      this.subscriber.next({ incident, frames: frames.asObservable() });
    }
  }

  protected override finish(): void {
    this.window?.frames.next(PAUSE);
    this.close();
  }

  private close(): void {
    this.window?.frames.complete();
    this.window = this.run.incidentFromNs = undefined;
  }
}
