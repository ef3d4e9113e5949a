import type { Consumer, Topic } from '../bus.js';

/** Marks per length of history. More would shorten a replay by little. */
const MARKS = 50;

interface Mark {
  offset: number;
  /** Everything before the offset was published by then. */
  timeMs: number;
}

/** Finds where a successor must begin in one partition to be given the history that its consumer asks for. */
export class Trail {
  readonly feederIds = new Set<string>();
  private readonly marks: Mark[];
  private newest: Mark;

  constructor(
    firstOffset: number,
    private readonly history: Consumer<Topic>['history'],
  ) {
    this.newest = { offset: firstOffset, timeMs: -Infinity };
    this.marks = [this.newest];
  }

  /** Everything before `offset` is handled, and `timeMs` is that of the newest message so far. */
  advance(offset: number, timeMs: number): void {
    this.newest = { offset, timeMs: Math.max(timeMs, this.newest.timeMs) };
    const spacingMs = (1000 * (this.history?.seconds ?? Infinity)) / MARKS;
    if (this.history && this.newest.timeMs - this.marks[this.marks.length - 1].timeMs >= spacingMs)
      this.marks.push(this.newest);
  }

  restartOffset(): number {
    if (!this.history) return this.newest.offset;
    let fromMs = this.newest.timeMs;
    for (const feederId of this.feederIds)
      fromMs = Math.min(fromMs, this.history.neededSinceMs?.(feederId) ?? Infinity);
    fromMs -= 1000 * this.history.seconds;
    while (this.marks.length > 1 && this.marks[1].timeMs < fromMs) this.marks.shift();
    return this.marks[0].offset;
  }
}
