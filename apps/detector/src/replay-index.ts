import type { DetectorInput, WatchedMonitor } from '#detection';
import { BoundedMap, type Origin } from '#domain';

const MARK_EVERY_MS = 250;
/** Ten minutes of stream, the longest that a breaker may take to reclose. */
const MAX_MARKS = 2400;
const MAX_RECORDS = 64;

/** What has come from one monitor and when it was published. It turns a need for event time into one for bus time. */
export class ReplayIndex {
  readonly monitorId: string;
  /** The detector's handle, once it has been asked for. */
  monitor: WatchedMonitor | undefined = undefined;
  /** By this process's clock. */
  heardAtMs = 0;
  private marks: { timeNs: bigint; publishedMs: number }[] = [];
  private markDueMs = -Infinity;
  private readonly records = new BoundedMap<string, { publishedMs: number; heardAtMs: number }>(MAX_RECORDS);

  constructor(readonly origin: Origin) {
    this.monitorId = origin.monitorId;
  }

  note(input: DetectorInput, publishedMs: number, nowMs: number): void {
    this.heardAtMs = nowMs;
    if ('part' in input && input.part) {
      const { recordId, count } = input.part;
      const firstMs = this.records.get(recordId)?.publishedMs ?? publishedMs;
      if (count > 1) this.records.set(recordId, { publishedMs: firstMs, heardAtMs: nowMs });
    } else if (publishedMs >= this.markDueMs) {
      this.markDueMs = publishedMs + MARK_EVERY_MS;
      this.marks.push({ timeNs: 'phasors' in input ? input.timeNs : input.startNs, publishedMs });
      if (this.marks.length > MAX_MARKS) this.marks.shift();
    }
  }

  /** When the oldest input that is still needed was published. */
  neededSinceMs(streamFromNs: bigint | undefined): number {
    if (streamFromNs === undefined) return Infinity;
    const { marks } = this;
    const isBefore = (index: number): boolean => marks[index].timeNs <= streamFromNs;
    // After a clock has been set back, the newest marks lie before that time too. The stream passed it earlier.
    const passed = marks.findLastIndex(
      (_, index) => index + 1 < marks.length && isBefore(index) && !isBefore(index + 1),
    );
    const needed = passed >= 0 ? passed : marks.findLastIndex((_, index) => isBefore(index));
    this.marks.splice(0, Math.max(0, needed));
    const [record] = this.records.values();
    return Math.min(this.marks[0]?.publishedMs ?? Infinity, record?.publishedMs ?? Infinity);
  }

  /** Lets go of the records that have had no part since a time. */
  releaseRecords(beforeMs: number): void {
    for (const [recordId, { heardAtMs }] of this.records) if (heardAtMs < beforeMs) this.records.delete(recordId);
  }
}
