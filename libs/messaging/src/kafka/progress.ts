import type { Extent } from './connection.js';

/** How far a consumer has come in each of its partitions, and for how long messages have waited there without a step. */
export class Progress {
  /** The offset of the next record, by partition. It outlasts an interruption, so that the lag does too. */
  readonly positions = new Map<number, number>();
  private readonly ends = new Map<number, number>();
  private readonly waitingSinceMs = new Map<number, number>();

  get lag(): number {
    return [...this.positions.keys()].reduce((sum, partition) => sum + this.lagOf(partition), 0);
  }

  /** Replaces all partitions. Each gets the full time again to make its first step. */
  assign(starts: ReadonlyMap<number, number>): void {
    this.positions.clear();
    this.waitingSinceMs.clear();
    for (const [partition, offset] of starts) this.positions.set(partition, offset);
  }

  advance(partition: number, position: number): void {
    this.positions.set(partition, position);
    this.waitingSinceMs.delete(partition);
  }

  /** @param extents Of the partitions that have a leader. The others cannot be read, so they do not count as waiting. */
  observe(extents: readonly Extent[], nowMs: number): void {
    const before = new Map(this.waitingSinceMs);
    this.waitingSinceMs.clear();
    for (const { partition, high } of extents) {
      this.ends.set(partition, high);
      if (this.lagOf(partition) > 0) this.waitingSinceMs.set(partition, before.get(partition) ?? nowMs);
    }
  }

  /** The longest that any partition has had messages waiting without a step. */
  stalledMs(nowMs: number): number {
    return nowMs - Math.min(nowMs, ...this.waitingSinceMs.values());
  }

  private lagOf(partition: number): number {
    return Math.max(0, (this.ends.get(partition) ?? 0) - (this.positions.get(partition) ?? Infinity));
  }
}
