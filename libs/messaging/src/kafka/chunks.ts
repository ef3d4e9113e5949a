import { randomUUID } from 'node:crypto';
import type { IHeaders } from 'kafkajs';
import { BoundedMap, LimitError } from '#domain';
import type { FetchedRecord } from './patches/record-batches.js';

/** Leaves room for keys and headers under a default broker's limit of 1 MiB for a batch. */
export const CHUNK_BYTES = 900_000;
/** These three bound a consumer's memory. The first holds the longest record, of 32 million values, twice over. */
const MAX_MESSAGE_BYTES = 256 * 2 ** 20;
const MAX_CHUNKS = 10_000;
const MAX_UNFINISHED = 1000;
/** How long after one chunk the next may come. A healthy producer sends it within milliseconds. */
export const CHUNK_WAIT_MS = 5000;

export interface Outgoing {
  key: string;
  value: Buffer;
  headers?: IHeaders;
}

/** A whole message, which came in one piece or several. */
export interface Incoming {
  key: string;
  value: Buffer;
  headers: IHeaders;
  /** That of its last piece. */
  offset: number;
  timeMs: number;
  /** Why it is not whole after all. */
  defect?: string;
  /** Its first chunk was never seen. */
  lacksFirstChunk?: boolean;
}

export function splitIntoChunks(key: string, bytes: Uint8Array, headers?: IHeaders): Outgoing[] {
  if (bytes.length > MAX_MESSAGE_BYTES)
    throw new LimitError(`a message may hold up to ${MAX_MESSAGE_BYTES / 2 ** 20} MiB`);
  const value = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const count = Math.ceil(value.length / CHUNK_BYTES);
  if (count <= 1) return [{ key, value, headers }];
  const id = randomUUID();
  return Array.from({ length: count }, (_, index) => ({
    key,
    value: value.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
    headers: { ...headers, chunk: `${id} ${index} ${count}` },
  }));
}

interface Unfinished {
  firstOffset: number;
  count: number;
  pieces: Map<number, Buffer>;
  latest: Incoming;
}

/** Joins the chunks of one partition. Those of different messages may interleave, and any may come twice. */
export class ChunkJoiner {
  private readonly unfinished = new Map<string, Unfinished>();
  private readonly finished = new BoundedMap<string, true>(MAX_UNFINISHED);
  private bytes = 0;

  /** A restart must go back this far to lose nothing. */
  get earliestOffset(): number {
    return this.unfinished.values().next().value?.firstOffset ?? Infinity;
  }

  /** Adds to `whole` the message that this record is or completes, and any that had to be given up. */
  add(record: FetchedRecord, whole: Incoming[]): void {
    const message: Incoming = {
      key: record.key?.toString() ?? '',
      value: record.value ?? Buffer.alloc(0),
      headers: record.headers ?? {},
      offset: Number(record.offset),
      timeMs: Number(record.timestamp),
      defect: record.defect,
    };
    if (message.headers.chunk === undefined) whole.push(message);
    else this.addChunk(message, whole);
    if (this.unfinished.size > 0) whole.push(...this.giveUp(message.timeMs - CHUNK_WAIT_MS));
  }

  /** Gives up the messages with no chunk since a time, and the oldest while too much is held. */
  giveUp(beforeMs = Infinity): Incoming[] {
    const lost: Incoming[] = [];
    for (const [id, { count, pieces, latest }] of this.unfinished) {
      const crowded = this.bytes > MAX_MESSAGE_BYTES || this.unfinished.size > MAX_UNFINISHED;
      if (latest.timeMs >= beforeMs && !crowded) continue;
      const missing = Array.from({ length: count }, (_, index) => index).filter((index) => !pieces.has(index));
      const defect = `missing chunk ${missing
        .slice(0, 10)
        .map((index) => index + 1)
        .join(', ')} of ${count}`;
      lost.push({ ...latest, value: this.finish(id, pieces), defect, lacksFirstChunk: !pieces.has(0) });
    }
    return lost;
  }

  private addChunk(message: Incoming, whole: Incoming[]): void {
    const [, id, indexText, countText] = /^(\S{1,64}) (\d+) (\d+)$/.exec(String(message.headers.chunk)) ?? [];
    const [index, count] = [Number(indexText), Number(countText)];
    const entry = this.unfinished.get(id) ?? { firstOffset: message.offset, count, pieces: new Map(), latest: message };
    if (!(index < count && count <= MAX_CHUNKS && count === entry.count)) {
      whole.push({
        ...message,
        defect: `the chunk header is not "ID INDEX COUNT" with one COUNT of up to ${MAX_CHUNKS}`,
      });
    } else if (!this.finished.has(id) && !entry.pieces.has(index)) {
      this.unfinished.set(id, entry);
      // A copy, so that a chunk does not hold its whole fetch in memory.
      entry.pieces.set(index, Buffer.from(message.value));
      entry.latest = message;
      this.bytes += message.value.length;
      if (entry.pieces.size === count) whole.push({ ...message, value: this.finish(id, entry.pieces) });
    }
  }

  private finish(id: string, pieces: Map<number, Buffer>): Buffer {
    const value = Buffer.concat([...pieces].sort(([a], [b]) => a - b).map(([, piece]) => piece));
    this.bytes -= value.length;
    this.unfinished.delete(id);
    this.finished.set(id, true);
    return value;
  }
}
