import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Batch as Fetched } from 'kafkajs';
import type { BusObserver, Consumer, NewDeadLetter, Subscription, Topic } from '../bus.js';
import { borrow } from './answer-buffers.js';
import { isLasting } from './client.js';
import type { Connection } from './connection.js';
import { Member } from './member.js';
import { PartitionReader } from './partition-reader.js';
import { groupIdOf } from './topics.js';
import { ReadAhead } from './read-ahead.js';

const COMMIT_EVERY_MS = 1000;
const CATCH_UP_POLL_MS = 20;

/** One consumer on Kafka: its share of the partitions, and its commits. */
export class KafkaSubscription<T extends Topic> implements Subscription {
  private readonly groupId: string;
  private readonly stop = new AbortController();
  private readers = new Map<number, PartitionReader<T>>();
  private readonly reading = new Set<Promise<void>>();
  private readonly ahead = new ReadAhead();
  private readonly committed = new Map<number, string>();
  private notes?: Promise<Map<number, string | null>>;
  /** Of a consumer without a group, which commits nothing and remembers its own place. */
  private readonly positions = new Map<number, number>();
  private member?: Member;
  private tending?: Promise<void>;

  constructor(
    private readonly connection: Connection,
    private readonly consumer: Consumer<T>,
    private readonly observer: BusObserver,
    private readonly deadLetters: (letters: NewDeadLetter[]) => Promise<void>,
  ) {
    this.groupId = groupIdOf(connection.settings, consumer.group ?? `listener-${randomUUID()}`, consumer.topic);
  }

  async start(): Promise<void> {
    const { topic, group } = this.consumer;
    const extents = group === undefined ? await this.extentsOnceReachable() : [];
    for (const { partition, low, high } of extents) this.positions.set(partition, topic === 'state' ? low : high);
    let failure: unknown;
    this.member = new Member(this.connection, topic, this.groupId, {
      joined: (seek) => {
        this.dropReaders();
        for (const [partition, offset] of this.positions) seek(partition, offset);
      },
      read: (batch) => {
        const reading = this.read(batch).finally(() => this.reading.delete(reading));
        this.reading.add(reading);
        return reading;
      },
      interrupted: (error, forGood) => {
        this.dropReaders();
        if (forGood) failure = error;
        this.observer[forGood ? 'crashed' : 'trouble'](`the consumer ${this.groupId} stopped`, error);
      },
    });
    this.tending = this.tend();
    while (extents.some(({ partition, high }) => this.positions.get(partition)! < high)) {
      if (failure) throw failure;
      await sleep(CATCH_UP_POLL_MS, undefined, { signal: this.stop.signal });
    }
  }

  problem(): string | undefined {
    return this.member?.isJoined ? undefined : `the consumer ${this.groupId} has not joined its group`;
  }

  async close(): Promise<void> {
    this.stop.abort();
    await Promise.allSettled([this.tending, ...this.reading]);
    await this.ahead.settled();
    // Without this last commit, a successor only repeats a second of work.
    await this.commit().catch(() => {});
    await this.member?.leave();
    this.dropReaders();
  }

  private async extentsOnceReachable(): ReturnType<Connection['extents']> {
    for (;;) {
      try {
        return await this.connection.extents(this.consumer.topic);
      } catch (error) {
        if (isLasting(error)) throw error;
        this.observer.trouble('waiting for Kafka', error);
        await sleep(COMMIT_EVERY_MS, undefined, { signal: this.stop.signal });
      }
    }
  }

  private read(fetched: Fetched): Promise<void> {
    const { readers } = this;
    const { topic, group, borrowsSamples } = this.consumer;
    const giveBack = borrowsSamples ? borrow(fetched.messages) : undefined;
    // Only samples come so fast that the wait for a fetch matters.
    const isBacklog = topic === 'samples' && group !== undefined && fetched.offsetLag() !== '0';
    return this.ahead.run(fetched.partition, isBacklog && readers.has(fetched.partition), async () => {
      // When the partitions have been dealt anew meanwhile, the batch comes again from the committed offset.
      if (readers === this.readers) await this.readNow(fetched);
      giveBack?.();
    });
  }

  private async readNow(fetched: Fetched): Promise<void> {
    if (this.stop.signal.aborted) return;
    const { partition } = fetched;
    const reader = this.readers.get(partition) ?? (await this.newReader(fetched));
    await reader.read(fetched);
    if (this.consumer.group === undefined) this.positions.set(partition, reader.position);
  }

  private async newReader(fetched: Fetched): Promise<PartitionReader<T>> {
    const { consumer, observer, readers } = this;
    const notes =
      consumer.group === undefined
        ? undefined
        : await (this.notes ??= this.connection.commitNotes(this.groupId, consumer.topic));
    // Every listener would report the same message, so that is left to the groups.
    const deadLetters = consumer.group === undefined ? async () => {} : this.deadLetters;
    const context = { consumer, observer, stop: this.stop.signal, deadLetters };
    const reader = new PartitionReader(
      context,
      Number(fetched.messages[0].offset),
      Number(notes?.get(fetched.partition)) || 0,
    );
    readers.set(fetched.partition, reader);
    return reader;
  }

  private dropReaders(): void {
    this.consumer.history?.forget([...this.readers.values()].flatMap(({ trail }) => [...trail.feederIds]));
    this.readers = new Map();
    this.committed.clear();
    this.notes = undefined;
  }

  private async tend(): Promise<void> {
    const { topic, group = '' } = this.consumer;
    while (await sleep(COMMIT_EVERY_MS, true, { signal: this.stop.signal }).catch(() => false)) {
      this.observer.lag(
        topic,
        group,
        [...this.readers.values()].reduce((sum, { lag }) => sum + lag, 0),
      );
      try {
        await this.giveUpChunks();
        await this.commit();
      } catch (error) {
        if (!isRebalance(error)) this.observer.trouble(`the consumer ${this.groupId} could not commit`, error);
      }
    }
  }

  private async giveUpChunks(): Promise<void> {
    if (![...this.readers.values()].some((reader) => reader.isWaitingForChunks)) return;
    for (const { partition, high } of await this.connection.extents(this.consumer.topic)) {
      const reader = this.readers.get(partition);
      if (reader?.isWaitingForChunks && reader.position >= high) await reader.giveUpChunks();
    }
  }

  private async commit(): Promise<void> {
    if (this.consumer.group === undefined || !this.member?.isJoined) return;
    const { readers } = this;
    const points = [...readers]
      .map(([partition, reader]) => ({ partition, ...reader.commitPoint() }))
      .filter((point) => this.committed.get(point.partition) !== JSON.stringify(point));
    if (points.length === 0) return;
    await this.consumer.settle?.();
    if (readers !== this.readers) return;
    await this.member.commit(points);
    for (const point of points) this.committed.set(point.partition, JSON.stringify(point));
  }
}

function isRebalance(error: unknown): boolean {
  const { type = '', cause } = error as { type?: string; cause?: unknown };
  return (
    /REBALANCE_IN_PROGRESS|ILLEGAL_GENERATION|UNKNOWN_MEMBER_ID/.test(type) ||
    (cause !== undefined && isRebalance(cause))
  );
}
