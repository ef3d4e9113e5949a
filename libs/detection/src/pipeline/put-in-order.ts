import type { OperatorFunction, Subscriber } from 'rxjs';
import { addSeconds } from '#domain';
import { MAX_LATE_S, type Piece, type Span, leadS } from './piece.js';
import { RecentPieces } from './recent-pieces.js';
import { PAUSE, type Pause, Stage, operatorOf } from './stage.js';

export interface Ordering<T> {
  /** How much of the stream is held back while an earlier piece is awaited. */
  holdS: number;
  pieceOf(item: T): Piece<T>;
  /** Copies an item that has to be kept after its `next` has returned. */
  detach(item: T): T;
}

/** Bounds the queue when pieces are very short. */
const MAX_HELD = 4096;

/**
 * Puts pieces in the order of their times, and drops repeats, strays and those that come too late. A piece that does
 * not follow the last is held until the missing one comes, or until `holdS` of others has come instead. The stream
 * then goes on from the held pieces, even if their time is earlier, since its clock may have been set back.
 */
export function putInOrder<T>(ordering: Ordering<T>): OperatorFunction<T | Pause, Piece<T> | Pause> {
  return operatorOf((subscriber) => new OrderStage(subscriber, ordering));
}

class OrderStage<T> extends Stage<T | Pause, Piece<T> | Pause> {
  private readonly recent = new RecentPieces();
  private last?: Span;
  /** In the order of their times. */
  private held: Piece<T>[] = [];
  private heldS = 0;

  constructor(
    subscriber: Subscriber<Piece<T> | Pause>,
    private readonly ordering: Ordering<T>,
  ) {
    super(subscriber);
  }

  protected take(item: T | Pause): void {
    if (item === PAUSE) {
      this.finish();
      return this.subscriber.next(PAUSE);
    }
    const piece = this.ordering.pieceOf(item);
    const aheadS = this.aheadS(piece);
    if (Math.abs(aheadS) <= piece.toleranceS) {
      this.release(piece);
      if (this.heldS > 0) this.goOn();
    } else if (this.isNew(piece)) {
      const reachesPresent = aheadS < 0 && aheadS + piece.durationS >= -piece.toleranceS;
      if (!reachesPresent) return this.hold(piece);
      this.recent.forgetGaps();
      for (const earlier of this.heldLeadingUpTo(piece)) this.release(earlier);
      this.release(piece);
      this.goOn();
    }
  }

  protected override finish(): void {
    while (this.held.length > 0) this.giveUpWaiting();
  }

  private aheadS(piece: Span): number {
    return this.last ? leadS(this.last, piece) : 0;
  }

  /** A second source for one monitor sends the last piece's time with values of its own. */
  private isNew(piece: Piece<T>): boolean {
    const isTwin = (other?: Span): boolean =>
      other?.startNs === piece.startNs && other.durationS >= piece.durationS - piece.toleranceS;
    return !(isTwin(this.last) || this.held.some(isTwin) || this.recent.has(piece) || this.recent.isInGap(piece));
  }

  private hold(piece: Piece<T>): void {
    const before = this.held.findLastIndex(({ startNs }) => startNs <= piece.startNs);
    this.held.splice(before + 1, 0, { ...piece, item: this.ordering.detach(piece.item) });
    this.heldS += piece.durationS;
    while (this.held.length > MAX_HELD || (this.held.length > 0 && this.heldS > this.ordering.holdS))
      this.giveUpWaiting();
  }

  /** What a clock that was set back a little has sent before it reached the present again. */
  private heldLeadingUpTo(piece: Piece<T>): Piece<T>[] {
    const chain: Piece<T>[] = [];
    for (const held of this.held.toReversed())
      if (Math.abs(leadS(held, chain.at(-1) ?? piece)) <= piece.toleranceS) chain.push(held);
    return chain.reverse();
  }

  /** The stream goes on where it was, so the held pieces that lie behind it or far ahead of it were strays. */
  private goOn(): void {
    this.held = this.held.filter((piece) => this.aheadS(piece) <= MAX_LATE_S);
    this.releaseDue();
  }

  private giveUpWaiting(): void {
    const first = this.held.shift()!;
    const aheadS = this.aheadS(first);
    if (aheadS < 0) this.recent.forgetGaps();
    else if (aheadS <= MAX_LATE_S)
      this.recent.addGap({ startNs: addSeconds(first.startNs, -aheadS), durationS: aheadS });
    this.release(first);
    this.releaseDue();
  }

  private releaseDue(): void {
    while (this.held.length > 0 && this.aheadS(this.held[0]) <= this.held[0].toleranceS) {
      const piece = this.held.shift()!;
      if (this.aheadS(piece) + piece.durationS > piece.toleranceS) this.release(piece);
    }
    this.heldS = this.held.reduce((total, { durationS }) => total + durationS, 0);
  }

  private release(piece: Piece<T>): void {
    this.last = { startNs: piece.startNs, durationS: piece.durationS };
    this.recent.add(piece);
    this.subscriber.next(piece);
  }
}
