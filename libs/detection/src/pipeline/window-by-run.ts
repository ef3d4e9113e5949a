import type { Observable, OperatorFunction, Subscriber } from 'rxjs';
import { LONGEST_INCIDENT_S } from '../settings.js';
import { MAX_LATE_S, type Piece, type Span, durationOf } from './piece.js';
import { Relay } from './relay.js';
import { PAUSE, type Pause, Stage, operatorOf } from './stage.js';

/** The memory of an unbroken run of samples or frames, which may have gaps and steps of its clock. */
export interface Run<T> {
  readonly hasOpenIncident: boolean;
  /** After a longer gap, the steady state before it is of no use for a fault that follows. */
  readonly looksBackS: number;
  /** The item has the run's rate and channels. */
  accepts(item: T): boolean;
  /** The item's values carry on from the run's newest, whatever its time says. */
  isContinuedBy(item: T): boolean;
  /** The item starts with what the run already holds for that time. */
  isRepeatedBy(item: T): boolean;
}

/** An item with its place in a run. */
export interface Placed<T> {
  item: T;
  /** By the time stamps, the gap before it. Negative when the run already has its first part. */
  gapS: number;
  /** Its values follow those before it directly, so the gap is not laid into the run. */
  clockStepped: boolean;
}

export interface RunWindow<T, R> {
  run: R;
  items: Observable<Placed<T> | Pause>;
}

/** @param mayRepeat A fault that is already on when the run begins has probably been reported from another run. */
export type OpenRun<T, R> = (first: T, mayRepeat: boolean) => R;

/** An incident of a run that another has interrupted is reported once this much of the other has come. */
const CONCLUDE_INTERRUPTED_S = 1;

/**
 * Cuts an ordered stream into runs. A jump in time stays within the run if it is a gap of up to 2 s, a longer one
 * during an incident, or a step of the clock under a waveform that carries on. Any other jump opens a new window.
 * The interrupted window stays open for a while, since the jump may be a burst of old data that will end.
 */
export function windowByRun<T, R extends Run<T>>(
  open: OpenRun<T, R>,
): OperatorFunction<Piece<T> | Pause, RunWindow<T, R>> {
  return operatorOf((subscriber) => new RunStage(subscriber, open));
}

/** Its span is that of the newest piece. */
interface OpenWindow<T> extends Span {
  run: Run<T>;
  items: Relay<Placed<T> | Pause>;
}

class RunStage<T, R extends Run<T>> extends Stage<Piece<T> | Pause, RunWindow<T, R>> {
  private current?: OpenWindow<T>;
  private interrupted?: OpenWindow<T>;
  private interruptedForS = 0;

  constructor(
    subscriber: Subscriber<RunWindow<T, R>>,
    private readonly openRun: OpenRun<T, R>,
  ) {
    super(subscriber);
  }

  override error(error: unknown): void {
    for (const window of [this.interrupted, this.current]) window?.items.error(error);
    super.error(error);
  }

  protected take(piece: Piece<T> | Pause): void {
    if (piece === PAUSE) {
      for (const window of [this.interrupted, this.current]) window?.items.next(PAUSE);
      return;
    }
    let placed = this.current && place(piece, this.current);
    if (this.interrupted) placed = this.resume(piece, this.interrupted, placed);
    const window = placed ? this.current! : this.open(piece);
    placed ??= { item: piece.item, gapS: 0, clockStepped: false };
    if (placed.gapS < 0 && piece.endS - window.endS <= piece.toleranceS) return;
    window.startS = piece.startS;
    window.endS = piece.endS;
    window.items.next(placed);
  }

  protected override finish(): void {
    this.closeInterrupted();
    this.current?.items.complete();
  }

  /** Goes back to the interrupted run if the piece fits that better. Returns its place in whichever is now current. */
  private resume(piece: Piece<T>, interrupted: OpenWindow<T>, inCurrent?: Placed<T>): Placed<T> | undefined {
    const followsCurrent = inCurrent?.gapS === 0 && !inCurrent.clockStepped;
    const aheadS = piece.startS - interrupted.endS;
    const fitsBetter = followsCurrent
      ? Math.abs(aheadS) <= piece.toleranceS && interrupted.run.isContinuedBy(piece.item)
      : aheadS > -durationOf(piece) && (!inCurrent || inCurrent.clockStepped || aheadS < inCurrent.gapS);
    const placed = fitsBetter ? place(piece, interrupted) : undefined;
    if (placed) {
      [this.current, this.interrupted] = [interrupted, this.current];
      this.closeInterrupted();
      return placed;
    }
    const wasWaiting = this.interruptedForS <= CONCLUDE_INTERRUPTED_S;
    this.interruptedForS += durationOf(piece);
    if (this.interruptedForS > LONGEST_INCIDENT_S) this.closeInterrupted();
    else if (wasWaiting && this.interruptedForS > CONCLUDE_INTERRUPTED_S) interrupted.items.next(PAUSE);
    return inCurrent;
  }

  private open(piece: Piece<T>): OpenWindow<T> {
    const { current } = this;
    const aheadS = current ? piece.startS - current.endS : Infinity;
    const goesBack = aheadS < -piece.toleranceS && aheadS > -LONGEST_INCIDENT_S;
    const mayRepeat = goesBack || (aheadS <= MAX_LATE_S && current?.run.hasOpenIncident === true);
    // Of two earlier runs, the one that may still be resumed in mid-incident is worth more.
    if (this.interrupted?.run.hasOpenIncident && !current?.run.hasOpenIncident) current?.items.complete();
    else {
      this.closeInterrupted();
      this.interrupted = current;
      this.interruptedForS = 0;
    }
    const run = this.openRun(piece.item, mayRepeat);
    const items = new Relay<Placed<T> | Pause>();
    this.current = { run, items, startS: piece.startS, endS: piece.endS };
    this.subscriber.next({ run, items });
    return this.current;
  }

  private closeInterrupted(): void {
    this.interrupted?.items.complete();
    this.interrupted = undefined;
  }
}

/** Undefined when the piece is no part of the window's run. */
function place<T>(piece: Piece<T>, window: OpenWindow<T>): Placed<T> | undefined {
  const { item, toleranceS } = piece;
  const { run } = window;
  if (!run.accepts(item)) return undefined;
  const gapS = piece.startS - window.endS;
  if (Math.abs(gapS) <= toleranceS) return { item, gapS: 0, clockStepped: false };
  if (gapS > 0 && gapS <= MAX_LATE_S) {
    // Whether samples were lost or the clock was put forward, a steady state that carries on is worth keeping.
    return { item, gapS, clockStepped: gapS > run.looksBackS && !run.hasOpenIncident && run.isContinuedBy(item) };
  }
  if (gapS < 0 && run.isRepeatedBy(item)) return { item, gapS, clockStepped: false };
  // Recent data that come again in pieces of the same length were dropped as repeats, so these values are new.
  const isCutAlike = Math.abs(durationOf(piece) - durationOf(window)) <= toleranceS;
  const isSetBack = gapS < 0 && -gapS <= (isCutAlike ? MAX_LATE_S : durationOf(piece));
  if (isSetBack || run.isContinuedBy(item)) return { item, gapS: 0, clockStepped: true };
  return gapS > 0 && gapS <= LONGEST_INCIDENT_S && run.hasOpenIncident
    ? { item, gapS, clockStepped: false }
    : undefined;
}
