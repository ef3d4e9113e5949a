import type { GroupProgress } from '#messaging';

/** Judges one consumer group by its progress. Only offsets are compared, so no other machine's clock matters. */
export class StageWatch {
  problem?: string;
  /** Where the partitions ended at earlier polls, oldest first, for as long as the group has not got there. */
  private unreached: { timeMs: number; ends: Map<number, number> }[] = [];
  private absentSinceMs?: number;

  constructor(
    private readonly app: string,
    private readonly limitMs: number,
  ) {}

  update({ members, partitions }: GroupProgress, nowMs: number): void {
    const isOverdue = (timeMs = nowMs): boolean => nowMs - timeMs >= this.limitMs;
    const ends = new Map(partitions.map(({ partition, end }) => [partition, end]));
    const unreached = [...this.unreached, { timeMs: nowMs, ends }].filter((poll) =>
      partitions.some(({ partition, handled, end }) => handled < Math.min(end, poll.ends.get(partition) ?? 0)),
    );
    // The newest overdue poll is the last to be reached, so older ones add nothing.
    this.unreached = unreached.slice(
      Math.max(
        0,
        unreached.findLastIndex(({ timeMs }) => isOverdue(timeMs)),
      ),
    );
    this.absentSinceMs = members > 0 ? undefined : (this.absentSinceMs ?? nowMs);

    if (isOverdue(this.absentSinceMs)) {
      this.problem = `No ${this.app} is running. New faults are not being alerted.`;
    } else if (isOverdue(this.unreached.at(0)?.timeMs)) {
      this.problem = `The ${this.app} is stuck or more than ${this.limitMs / 1000} s behind. Alerts are delayed.`;
    } else this.problem = undefined;
  }
}
