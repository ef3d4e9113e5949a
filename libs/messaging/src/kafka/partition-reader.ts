import type { Batch as Fetched } from 'kafkajs';
import { messageOf } from '#domain';
import { type BusObserver, type Consumer, type NewDeadLetter, type Topic, feederOf } from '../bus.js';
import { type Batch, deliver, letterOf } from '../deliver.js';
import { decodeMessage } from '../wire/codec.js';
import { SLAB_BYTES, SampleArena } from '../wire/sample-arena.js';
import { CHUNK_WAIT_MS, ChunkJoiner, type Incoming } from './chunks.js';
import { inBatches } from './in-batches.js';
import { Trail } from './trail.js';

/** Ids come from outside, so the set of those to forget later needs a bound. */
const MOST_FEEDERS = 100_000;

export interface ReaderContext<T extends Topic> {
  consumer: Consumer<T>;
  observer: BusObserver;
  stop: AbortSignal;
  deadLetters(letters: NewDeadLetter[]): Promise<void>;
}

/** Turns one partition's records into a consumer's batches, for as long as this member holds the partition. */
export class PartitionReader<T extends Topic> {
  readonly trail: Trail;
  /** The offset of the next record. */
  position: number;
  lag = 0;
  private readonly joiner = new ChunkJoiner();
  private idleSinceMs = Infinity;

  /** @param handledBefore Records below this offset were handled before, and come again only as history. */
  constructor(
    private readonly context: ReaderContext<T>,
    firstOffset: number,
    private readonly handledBefore: number,
  ) {
    this.trail = new Trail(firstOffset, context.consumer.history);
    this.position = firstOffset;
  }

  /** Where a successor starts, with a note of where its replay ends. */
  commitPoint(): { offset: string; metadata: string } {
    return {
      offset: String(this.trail.restartOffset()),
      metadata: String(Math.max(this.position, this.handledBefore)),
    };
  }

  async read(fetched: Fetched): Promise<void> {
    this.idleSinceMs = Infinity;
    const whole: Incoming[] = [];
    for (const record of fetched.messages) this.joiner.add(record, whole);
    const letters: NewDeadLetter[] = [];
    const mostBytes = this.context.consumer.borrowsSamples ? SLAB_BYTES : Infinity;
    for (const replayed of [true, false]) {
      const messages = whole.filter(({ offset }) => offset < this.handledBefore === replayed);
      for (const batch of inBatches(messages, mostBytes, ({ value }) => value.length))
        await this.handle(batch, replayed, letters);
    }
    await this.context.deadLetters(letters);
    this.position = Number(fetched.lastOffset()) + 1;
    this.lag = Number(fetched.offsetLag());
    this.trail.advance(Math.min(this.position, this.joiner.earliestOffset), Number(fetched.messages.at(-1)?.timestamp));
    this.idleSinceMs = Date.now();
  }

  get isWaitingForChunks(): boolean {
    return this.joiner.earliestOffset < Infinity && Date.now() - this.idleSinceMs > CHUNK_WAIT_MS;
  }

  /** For when the partition has fallen silent with a message unfinished. */
  async giveUpChunks(): Promise<void> {
    await this.context.deadLetters(this.joiner.giveUp().flatMap((message) => this.letterForDefect(message)));
    this.trail.advance(this.position, -Infinity);
  }

  private async handle(whole: Incoming[], replayed: boolean, letters: NewDeadLetter[]): Promise<void> {
    const { consumer, observer, stop } = this.context;
    const { topic } = consumer;
    const arena = consumer.borrowsSamples ? new SampleArena() : undefined;
    const batch: Batch<T> = { messages: [], publishedMs: [], replayed };
    for (const incoming of whole) {
      if (incoming.defect) {
        letters.push(...this.letterForDefect(incoming));
        continue;
      }
      try {
        const message = decodeMessage(topic, incoming.value, arena);
        batch.messages.push(message);
        batch.publishedMs.push(incoming.timeMs);
        if (consumer.history && this.trail.feederIds.size < MOST_FEEDERS) this.trail.feederIds.add(feederOf(message));
      } catch (error) {
        if (!replayed) letters.push({ topic, key: incoming.key, reason: messageOf(error), payload: incoming.value });
      }
    }
    if (batch.messages.length === 0) return;
    const rejections = await deliver(consumer, batch, observer, stop);
    if (!replayed) for (const rejection of rejections) letters.push(letterOf(topic, rejection));
    arena?.release();
  }

  private letterForDefect({ key, value, offset, defect = '', headless }: Incoming): NewDeadLetter[] {
    // A restart may begin among the chunks of a message that was handled whole.
    if (headless && offset < this.handledBefore) return [];
    return [{ topic: this.context.consumer.topic, key, reason: defect, payload: value }];
  }
}
