import { CHUNK_BYTES, type Outgoing } from './chunks.js';
import { inBatches } from './in-batches.js';

/** A record's framing and headers, generously. */
const RECORD_OVERHEAD_BYTES = 100;

interface Parcel {
  records: Outgoing[];
  resolve(): void;
  reject(error: unknown): void;
}

/** Sends one topic's records one request at a time, which keeps their order. What gathers meanwhile goes together. */
export class Sender {
  private waiting: Parcel[] = [];
  /** Set while there is something to send. */
  sending?: Promise<void>;

  constructor(private readonly request: (records: Outgoing[]) => Promise<void>) {}

  send(records: Outgoing[]): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ records, resolve, reject });
      this.sending ??= this.sendWaiting();
    });
  }

  private async sendWaiting(): Promise<void> {
    do {
      await Promise.resolve();
      const parcels = this.waiting.splice(0);
      try {
        const records = parcels.flatMap((parcel) => parcel.records);
        for (const batch of inBatches(records, CHUNK_BYTES, wireBytesOf)) await this.request(batch);
        for (const parcel of parcels) parcel.resolve();
      } catch (error) {
        // Later records must not overtake those that failed.
        for (const parcel of [...parcels, ...this.waiting.splice(0)]) parcel.reject(error);
      }
    } while (this.waiting.length > 0);
    this.sending = undefined;
  }
}

function wireBytesOf({ key, value, headers }: Outgoing): number {
  const headerBytes = headers ? Buffer.byteLength(JSON.stringify(headers)) : 0;
  return value.length + Buffer.byteLength(key) + headerBytes + RECORD_OVERHEAD_BYTES;
}
