import type { OperatorFunction, Subscriber } from 'rxjs';
import { MAX_LATE_S, type Piece, type Span, durationOf } from './piece.js';
import { PAUSE, type Pause, Stage, operatorOf } from './stage.js';

export interface Ordering<In, T> {
  /** How much of the stream is held back while an earlier piece is awaited. */
  holdS: number;
  pieceOf: (input: In) => Piece<T>;
  /** Copies an item that has to be kept after its `next` has returned. */
  detach: (item: T) => T;
}

/** Bounds the queue when pieces are very short. */
const MAX_HELD = 4096;
/** 41 s of 20 ms blocks in 8 kB. That outlasts the default `reclaimS`, and so any one dead time of a recloser. */
const REMEMBERED_PIECES = 2048;
const REMEMBERED_GAPS = 16;

/**
 * Puts pieces in the order of their times, and drops repeats, strays and those that come too late. A piece that does
 * not follow the last is held until the missing one comes, or until `holdS` of others has come instead. The stream
 * then goes on from the held pieces, even if their time is earlier, since its clock may have been set back.
 */
export function putInOrder<In, T>(ordering: Ordering<In, T>): OperatorFunction<In | Pause, Piece<T> | Pause> {
  return operatorOf((subscriber) => new OrderStage(subscriber, ordering));
}

class OrderStage<In, T> extends Stage<In | Pause, Piece<T> | Pause> {
  private readonly pieceOf: Ordering<In, T>['pieceOf'];
  /** Of the last piece that was passed on. */
  private endS = NaN;
  private readonly checksums = new Int32Array(REMEMBERED_PIECES);
  private passed = 0;
  /** In the order of their times. */
  private held: Piece<T>[] | undefined = undefined;
  /** What the stream gave up waiting for. */
  private gaps: Span[] = [];

  constructor(
    subscriber: Subscriber<Piece<T> | Pause>,
    private readonly ordering: Ordering<In, T>,
  ) {
    super(subscriber);
    this.pieceOf = ordering.pieceOf;
  }

  protected take(input: In | Pause): void {
    if (input === PAUSE) {
      this.finish();
      return this.subscriber.next(PAUSE);
    }
    const piece = this.pieceOf(input);
    if (!(Math.abs(piece.startS - this.endS) > piece.toleranceS)) {
      this.pass(piece);
      if (this.held) this.goOn();
    } else if (this.isNew(piece)) {
      const reachesPresent = piece.startS < this.endS && piece.endS >= this.endS - piece.toleranceS;
      if (reachesPresent) this.passSetBack(piece);
      else this.hold(piece);
    }
  }

  protected override finish(): void {
    while (this.held) this.giveUpWaiting(this.held);
  }

  private isNew(piece: Piece<T>): boolean {
    const { startS, endS, toleranceS } = piece;
    const covers = (span: Span): boolean => span.startS <= startS + toleranceS && span.endS >= endS - toleranceS;
    // A second source for one monitor sends the last piece's time with values of its own.
    const isTwin = Math.abs(endS - this.endS) <= toleranceS && !this.held;
    return !(isTwin || this.held?.some(covers) || this.gaps.some(covers) || this.checksums.includes(piece.checksum));
  }

  private hold(piece: Piece<T>): void {
    const held = (this.held ??= []);
    const before = held.findLastIndex(({ startS }) => startS <= piece.startS);
    held.splice(before + 1, 0, { ...piece, item: this.ordering.detach(piece.item) });
    const heldS = (pieces: Piece<T>[]): number => pieces.reduce((total, each) => total + durationOf(each), 0);
    while (this.held && (this.held.length > MAX_HELD || heldS(this.held) > this.ordering.holdS))
      this.giveUpWaiting(this.held);
  }

  /** A clock that was set back a little has reached the present again, so what it sent meanwhile is passed first. */
  private passSetBack(piece: Piece<T>): void {
    const chain = [piece];
    for (const held of this.held?.toReversed() ?? [])
      if (Math.abs(chain[chain.length - 1].startS - held.endS) <= piece.toleranceS) chain.push(held);
    this.gaps = [];
    for (const link of chain.reverse()) this.pass(link);
    this.goOn();
  }

  /** The stream goes on where it was, so the held pieces that lie behind it or far ahead of it were strays. */
  private goOn(): void {
    this.passDue(this.held?.filter(({ startS }) => startS - this.endS <= MAX_LATE_S) ?? []);
  }

  private giveUpWaiting([first, ...rest]: Piece<T>[]): void {
    const gap = { startS: this.endS, endS: first.startS };
    if (durationOf(gap) < 0) this.gaps = [];
    else if (durationOf(gap) <= MAX_LATE_S) this.gaps = [...this.gaps.slice(1 - REMEMBERED_GAPS), gap];
    this.pass(first);
    this.passDue(rest);
  }

  /** Passes those that now follow, drops those that lie behind, and holds the rest. */
  private passDue(pieces: Piece<T>[]): void {
    const held = pieces.filter((piece) => {
      if (piece.startS - this.endS > piece.toleranceS) return true;
      if (piece.endS - this.endS > piece.toleranceS) this.pass(piece);
      return false;
    });
    this.held = held.length > 0 ? held : undefined;
  }

  private pass(piece: Piece<T>): void {
    this.endS = piece.endS;
    this.checksums[this.passed] = piece.checksum;
    this.passed = (this.passed + 1) % REMEMBERED_PIECES;
    this.subscriber.next(piece);
  }
}
