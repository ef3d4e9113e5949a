import { messageOf } from '#domain';
import { type BusObserver, type Consumer, type NewDeadLetter, type Topic, feederOf, keyOf } from '../bus.js';
import { type Batch, deliver } from '../deliver.js';
import { letterOf } from '../set-aside.js';
import { decodeMessage } from '../wire/codec.js';
import { SLAB_BYTES, SampleArena } from '../wire/sample-arena.js';
import { CHUNK_WAIT_MS, ChunkJoiner, type Incoming } from './chunks.js';
import { inBatches } from './in-batches.js';
import type { Fetched } from './member.js';
import { RestartOffset } from './restart-offset.js';

/** Ids come from outside, so the set of those to forget later needs a bound. */
const MAX_FEEDERS = 100_000;

export interface ReaderContext<T extends Topic> {
  consumer: Consumer<T>;
  observer: BusObserver;
  stop: AbortSignal;
  deadLetters(letters: NewDeadLetter[]): Promise<void>;
}

/** Turns one partition's records into a consumer's batches, for as long as this member holds the partition. */
export class PartitionReader<T extends Topic> {
  readonly restartOffset: RestartOffset;
  /** The offset of the next record. */
  position: number;
  private readonly joiner = new ChunkJoiner();
  private idleSinceMs = Infinity;

  /** @param replayBefore Records below this offset were handled before, and come again only as history. */
  constructor(
    private readonly context: ReaderContext<T>,
    firstOffset: number,
    private readonly replayBefore: number,
  ) {
    this.restartOffset = new RestartOffset(firstOffset, context.consumer.history);
    this.position = firstOffset;
  }

  /** The records below this offset have been handled, by this reader or an earlier one. */
  get handledBefore(): number {
    return Math.max(this.position, this.replayBefore);
  }

  /** Where a successor starts, and as metadata, where its replay ends. */
  commitPoint(): { offset: string; metadata: string } {
    return {
      offset: String(this.restartOffset.current()),
      metadata: String(this.handledBefore),
    };
  }

  async read({ records, nextOffset }: Fetched): Promise<void> {
    if (records.length === 0) return this.advance(nextOffset, -Infinity);
    this.idleSinceMs = Infinity;
    const whole: Incoming[] = [];
    for (const record of records) this.joiner.add(record, whole);
    const letters: NewDeadLetter[] = [];
    const maxBytes = this.context.consumer.borrowsSamples ? SLAB_BYTES : Infinity;
    for (const replayed of [true, false]) {
      const messages = whole.filter(({ offset }) => offset < this.replayBefore === replayed);
      for (const batch of inBatches(messages, maxBytes, ({ value }) => value.length))
        await this.handle(batch, replayed, letters);
    }
    await this.context.deadLetters(letters);
    this.advance(nextOffset, Number(records.at(-1)!.timestamp));
    this.idleSinceMs = Date.now();
  }

  get isWaitingForChunks(): boolean {
    return this.joiner.earliestOffset < Infinity && Date.now() - this.idleSinceMs > CHUNK_WAIT_MS;
  }

  /** For when the partition has fallen silent with a message unfinished. */
  async giveUpChunks(): Promise<void> {
    await this.context.deadLetters(this.joiner.giveUp().flatMap((message) => this.letterForDefect(message)));
    this.advance(this.position, -Infinity);
  }

  private advance(position: number, timeMs: number): void {
    this.position = position;
    this.restartOffset.advance(Math.min(position, this.joiner.earliestOffset), timeMs);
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
        if (!replayed && incoming.key !== keyOf(topic, message))
          observer.wrongKey(topic, incoming.key, keyOf(topic, message));
        batch.messages.push(message);
        batch.publishedMs.push(incoming.timeMs);
        if (consumer.history && this.restartOffset.feederIds.size < MAX_FEEDERS)
          this.restartOffset.feederIds.add(feederOf(message));
      } catch (error) {
        if (!replayed) letters.push({ topic, key: incoming.key, reason: messageOf(error), payload: incoming.value });
      }
    }
    if (batch.messages.length === 0) return;
    const rejections = await deliver(consumer, batch, observer, stop);
    if (!replayed) for (const rejection of rejections) letters.push(letterOf(topic, rejection));
    arena?.release();
  }

  private letterForDefect({ key, value, offset, defect = '', lacksFirstChunk }: Incoming): NewDeadLetter[] {
    // A restart may begin among the chunks of a message that was handled whole.
    if (lacksFirstChunk && offset < this.replayBefore) return [];
    return [{ topic: this.context.consumer.topic, key, reason: defect, payload: value }];
  }
}
