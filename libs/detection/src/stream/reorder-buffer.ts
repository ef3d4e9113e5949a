/** A stretch of a stream: a block of samples or one frame. */
export interface Piece<T> {
  item: T;
  startNs: bigint;
  durationS: number;
}

/** What the buffer feeds. */
export interface OrderedStream<T> {
  /** How long after the end of what was taken this time lies; zero when it follows on, or nothing was taken yet. */
  leadS(startNs: bigint): number;
  take(item: T): void;
}

/** Further from the stream than this, a piece is not late or early: its clock is wrong, or the stream has restarted. */
export const MAX_LATE_S = 2;
const MAX_HELD = 4096;

/** Puts pieces back in order and drops repeats. It waits for a missing piece until `holdS` of later ones has come. */
export class ReorderBuffer<T> {
  private held: Piece<T>[] = [];
  private heldS = 0;

  /** @param detach Copies an item that is to be kept beyond the call. */
  constructor(
    private readonly stream: OrderedStream<T>,
    private readonly holdS: number,
    private readonly detach: (item: T) => T,
  ) {}

  get isEmpty(): boolean {
    return this.held.length === 0;
  }

  get oldestNs(): bigint | undefined {
    return this.held[0]?.startNs;
  }

  push(piece: Piece<T>): void {
    const leadS = this.stream.leadS(piece.startNs);
    if (leadS <= 0 && leadS + piece.durationS > -MAX_LATE_S) {
      this.stream.take(piece.item);
      if (this.held.length === 0) return;
      // The stream goes on where it was, so pieces far from it were strays.
      this.keep(this.held.filter(({ startNs }) => Math.abs(this.stream.leadS(startNs)) <= MAX_LATE_S));
      this.release();
      return;
    }
    const before = this.held.findLastIndex(({ startNs }) => startNs <= piece.startNs);
    if (this.held[before]?.startNs === piece.startNs && this.held[before].durationS >= piece.durationS) return;
    this.held.splice(before + 1, 0, { ...piece, item: this.detach(piece.item) });
    this.heldS += piece.durationS;
    while (this.held.length > 0 && (this.heldS > this.holdS || this.held.length > MAX_HELD)) this.giveUpWaiting();
  }

  flush(): void {
    while (this.held.length > 0) this.giveUpWaiting();
  }

  private giveUpWaiting(): void {
    this.takeFirst();
    this.release();
  }

  private release(): void {
    while (this.held.length > 0 && this.stream.leadS(this.held[0].startNs) <= 0) this.takeFirst();
  }

  private takeFirst(): void {
    const [first] = this.held.splice(0, 1);
    this.heldS -= first.durationS;
    this.stream.take(first.item);
  }

  private keep(pieces: Piece<T>[]): void {
    this.held = pieces;
    this.heldS = pieces.reduce((total, piece) => total + piece.durationS, 0);
  }
}
