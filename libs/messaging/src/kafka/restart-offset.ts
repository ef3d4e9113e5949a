import type { Consumer, Topic } from '../bus.js';

/** Checkpoints per length of history. A replay is then at most 2 % longer than it need be. */
const CHECKPOINTS = 50;

interface Checkpoint {
  offset: number;
  /** Everything before the offset was published by then. */
  timeMs: number;
}

/** Finds where a successor must begin in one partition to be given the history that its consumer asks for. */
export class RestartOffset {
  readonly feederIds = new Set<string>();
  private readonly checkpoints: Checkpoint[];
  private newest: Checkpoint;

  constructor(
    firstOffset: number,
    private readonly history: Consumer<Topic>['history'],
  ) {
    this.newest = { offset: firstOffset, timeMs: -Infinity };
    this.checkpoints = [this.newest];
  }

  /** Everything before `offset` is handled, and `timeMs` is that of the newest message so far. */
  advance(offset: number, timeMs: number): void {
    this.newest = { offset, timeMs: Math.max(timeMs, this.newest.timeMs) };
    const spacingMs = (1000 * (this.history?.seconds ?? Infinity)) / CHECKPOINTS;
    if (this.history && this.newest.timeMs - this.checkpoints[this.checkpoints.length - 1].timeMs >= spacingMs)
      this.checkpoints.push(this.newest);
  }

  current(): number {
    if (!this.history) return this.newest.offset;
    let fromMs = this.newest.timeMs;
    for (const feederId of this.feederIds)
      fromMs = Math.min(fromMs, this.history.neededSinceMs?.(feederId) ?? Infinity);
    fromMs -= 1000 * this.history.seconds;
    while (this.checkpoints.length > 1 && this.checkpoints[1].timeMs < fromMs) this.checkpoints.shift();
    return this.checkpoints[0].offset;
  }
}
