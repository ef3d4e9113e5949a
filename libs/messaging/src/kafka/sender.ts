import { CHUNK_BYTES, type Outgoing } from './chunks.js';
import { inBatches } from './in-batches.js';

/** A record's framing and headers, generously. */
const RECORD_OVERHEAD_BYTES = 100;

interface Pending {
  records: Outgoing[];
  resolve(longestGapMs: number): void;
  reject(error: unknown): void;
}

/** Sends one topic's records one request at a time, which keeps their order. What gathers meanwhile goes together. */
export class Sender {
  private waiting: Pending[] = [];
  /** Set while there is something to send. */
  sending?: Promise<void>;
  private requestStartMs?: number;

  constructor(private readonly request: (records: Outgoing[]) => Promise<void>) {}

  /** For how long the request under way has been unanswered. */
  get waitingMs(): number {
    return this.requestStartMs === undefined ? 0 : Date.now() - this.requestStartMs;
  }

  /** @returns The longest time, in milliseconds, that can lie between two successive records on the broker. */
  send(records: Outgoing[]): Promise<number> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ records, resolve, reject });
      this.sending ??= this.sendWaiting();
    });
  }

  private async sendWaiting(): Promise<void> {
    do {
      await Promise.resolve();
      const group = this.waiting.splice(0);
      try {
        const records = group.flatMap((pending) => pending.records);
        const longestGapMs = await this.sendAll(records);
        for (const pending of group) pending.resolve(longestGapMs);
      } catch (error) {
        // Later records must not overtake those that failed.
        for (const pending of [...group, ...this.waiting.splice(0)]) pending.reject(error);
      }
    } while (this.waiting.length > 0);
    this.sending = this.requestStartMs = undefined;
  }

  private async sendAll(records: Outgoing[]): Promise<number> {
    let [longestGapMs, previousStartMs] = [0, Infinity];
    for (const batch of inBatches(records, CHUNK_BYTES, wireBytesOf)) {
      this.requestStartMs = Date.now();
      await this.request(batch);
      longestGapMs = Math.max(longestGapMs, Date.now() - previousStartMs);
      previousStartMs = this.requestStartMs;
    }
    return longestGapMs;
  }
}

function wireBytesOf({ key, value, headers }: Outgoing): number {
  const headerBytes = headers ? Buffer.byteLength(JSON.stringify(headers)) : 0;
  return value.length + Buffer.byteLength(key) + headerBytes + RECORD_OVERHEAD_BYTES;
}
