import { CHUNK_BYTES, type Outgoing } from './chunks.js';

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
        for (const records of inRequests(parcels.flatMap((parcel) => parcel.records))) await this.request(records);
        for (const parcel of parcels) parcel.resolve();
      } catch (error) {
        // Later records must not overtake those that failed.
        for (const parcel of [...parcels, ...this.waiting.splice(0)]) parcel.reject(error);
      }
    } while (this.waiting.length > 0);
    this.sending = undefined;
  }
}

function* inRequests(records: readonly Outgoing[]): Generator<Outgoing[]> {
  let request: Outgoing[] = [];
  let bytes = 0;
  for (const record of records) {
    const headerBytes = record.headers ? Buffer.byteLength(JSON.stringify(record.headers)) : 0;
    const size = record.value.length + Buffer.byteLength(record.key) + headerBytes + RECORD_OVERHEAD_BYTES;
    if (request.length > 0 && bytes + size > CHUNK_BYTES) {
      yield request;
      [request, bytes] = [[], 0];
    }
    request.push(record);
    bytes += size;
  }
  if (request.length > 0) yield request;
}
