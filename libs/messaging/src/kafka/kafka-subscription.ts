import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BusObserver, Consumer, NewDeadLetter, Subscription, Topic } from '../bus.js';
import type { Watcher } from './cluster-watch.js';
import type { Connection, Extent } from './connection.js';
import { isCausedBy, isPermanent } from './errors.js';
import { type Fetched, Member, type Starts } from './member.js';
import { PartitionReader, type ReaderContext } from './partition-reader.js';
import { Progress } from './progress.js';
import { ReadAhead } from './read-ahead.js';
import { groupIdOf } from './topics.js';

const COMMIT_EVERY_MS = 1000;
const CATCH_UP_POLL_MS = 20;
/** Of `kafka.requestTimeoutS`. A consumer is stuck once it has made no step for longer than a fetch may take. */
const STUCK_AFTER_TIMEOUTS = 1.5;
const REBALANCE = /REBALANCE_IN_PROGRESS|ILLEGAL_GENERATION|UNKNOWN_MEMBER_ID/;

/** One consumer on Kafka: its partitions, and its commits. Without a group it commits nothing, and is a listener. */
export class KafkaSubscription<T extends Topic> implements Subscription, Watcher {
  readonly topic: T;
  private readonly groupId: string;
  private readonly stop = new AbortController();
  private readonly context: ReaderContext<T>;
  /** Replaced at each assignment, so work that holds an older map knows that it is void. */
  private readers = new Map<number, PartitionReader<T>>();
  private readonly reading = new Set<Promise<void>>();
  /** Resolves when the work of earlier assignments is over, and the consumer has forgotten their feeders. */
  private handover: Promise<void> = Promise.resolve();
  private readonly ahead = new ReadAhead();
  private readonly progress = new Progress();
  private readonly committed = new Map<number, string>();
  private member?: Member;
  private committing?: Promise<void>;

  constructor(
    private readonly connection: Connection,
    private readonly consumer: Consumer<T>,
    private readonly observer: BusObserver,
    deadLetters: (letters: NewDeadLetter[]) => Promise<void>,
  ) {
    this.topic = consumer.topic;
    this.groupId = groupIdOf(connection.settings, consumer.group ?? `listener-${randomUUID()}`, consumer.topic);
    // Every listener would report the same message, so that is left to the groups.
    const keep = consumer.group === undefined ? async () => {} : deadLetters;
    this.context = { consumer, observer, stop: this.stop.signal, deadLetters: keep };
  }

  async start(): Promise<void> {
    const { topic, progress } = this;
    const isListener = this.consumer.group === undefined;
    const extents = isListener ? await this.extentsOnceReachable() : [];
    for (const { partition, low, high } of extents) progress.advance(partition, topic === 'state' ? low : high);
    let failure: unknown;
    this.member = new Member(this.connection, topic, this.groupId, {
      fromBeginning: !isListener || topic === 'state',
      joined: (partitions) => {
        this.dropReaders();
        return isListener ? this.startAt(new Map(progress.positions)) : this.resume(partitions);
      },
      read: (fetched) => {
        const reading = this.read(fetched).finally(() => this.reading.delete(reading));
        this.reading.add(reading);
        return reading;
      },
      interrupted: (error, isFinal) => {
        this.dropReaders();
        if (isFinal) failure = error;
        this.observer[isFinal ? 'crashed' : 'trouble'](`the consumer ${this.groupId} stopped`, error);
      },
    });
    this.committing = this.keepCommitting();
    while (extents.some(({ partition, high }) => progress.positions.get(partition)! < high)) {
      if (failure) throw failure;
      await sleep(CATCH_UP_POLL_MS, undefined, { signal: this.stop.signal });
    }
  }

  problem(): string | undefined {
    if (!this.member?.isJoined) return `the consumer ${this.groupId} has not joined its group`;
    return this.isStuck
      ? `the consumer ${this.groupId} is stuck, with ${this.progress.lag} message(s) waiting`
      : undefined;
  }

  observe(extents: Extent[]): void {
    this.progress.observe(extents, Date.now());
    this.reportLag();
    // With no batch in hand, it is the client that is stuck, and a new one may not be.
    if (this.member?.isJoined && this.isStuck && this.reading.size === 0)
      this.member.restart(new Error('messages are waiting, and its fetches bring none'));
  }

  async close(): Promise<void> {
    this.stop.abort();
    await Promise.allSettled([this.committing, ...this.reading]);
    await this.ahead.settled();
    // Without this last commit, a successor only repeats a second of work.
    await this.commit().catch(() => {});
    await this.member?.leave();
    this.dropReaders();
    await this.handover;
  }

  private get isStuck(): boolean {
    return this.progress.stalledMs(Date.now()) > STUCK_AFTER_TIMEOUTS * 1000 * this.connection.settings.requestTimeoutS;
  }

  private async extentsOnceReachable(): Promise<Extent[]> {
    for (;;) {
      try {
        return await this.connection.extents(this.topic);
      } catch (error) {
        if (isPermanent(error)) throw error;
        this.observer.trouble('waiting for Kafka', error);
        await sleep(COMMIT_EVERY_MS, undefined, { signal: this.stop.signal });
      }
    }
  }

  /** Starts a group's partitions from its commits, or from the oldest record that is still kept. */
  private async resume(partitions: number[]): Promise<Starts> {
    const { readers } = this;
    const commits = await this.connection.commits(this.groupId, this.topic);
    const lows = new Map((await this.connection.extents(this.topic)).map(({ partition, low }) => [partition, low]));
    const starts = new Map<number, number>();
    if (readers !== this.readers) return starts;
    for (const partition of partitions) {
      const [commit, low] = [commits.get(partition), lows.get(partition)];
      if (commit || low !== undefined) starts.set(partition, Math.max(commit?.offset ?? 0, low ?? 0));
      const reached = Math.max(commit?.handledBefore ?? -1, this.progress.positions.get(partition) ?? -1);
      if (reached >= 0) this.reportLoss((low ?? 0) - reached);
    }
    return this.startAt(starts, (partition) => commits.get(partition)?.handledBefore ?? 0);
  }

  private startAt(starts: Starts, handledBefore: (partition: number) => number = () => 0): Starts {
    for (const [partition, offset] of starts)
      this.readers.set(partition, new PartitionReader(this.context, offset, handledBefore(partition)));
    this.progress.assign(starts);
    return starts;
  }

  private dropReaders(): void {
    const dropped = [...this.readers.values()];
    this.readers = new Map();
    this.committed.clear();
    this.handover = Promise.allSettled([this.handover, ...this.reading, this.ahead.settled()]).then(() =>
      this.consumer.history?.forget(dropped.flatMap(({ restartOffset }) => [...restartOffset.feederIds])),
    );
  }

  private async read(fetched: Fetched): Promise<void> {
    const { readers } = this;
    const { topic, group } = this.consumer;
    await this.handover;
    // Only samples come so fast that the wait for a fetch matters.
    const defer = topic === 'samples' && group !== undefined && fetched.isBacklog;
    try {
      await this.ahead.run(fetched.partition, defer, async () => {
        // After a new assignment the batch comes again from the committed offset.
        if (readers === this.readers && !this.stop.signal.aborted) await this.readNow(fetched, readers);
      });
    } catch (error) {
      // The member must stay in its group for the last commit.
      if (!this.stop.signal.aborted) throw error;
    }
  }

  private async readNow(fetched: Fetched, readers: Map<number, PartitionReader<T>>): Promise<void> {
    const { partition, fromOffset, nextOffset } = fetched;
    // A partition that had no leader at the assignment may have no reader yet.
    const reader = readers.get(partition) ?? new PartitionReader(this.context, fromOffset ?? nextOffset, 0);
    readers.set(partition, reader);
    if (fromOffset !== undefined) this.reportLoss(fromOffset - reader.handledBefore);
    await reader.read(fetched);
    if (readers === this.readers) this.progress.advance(partition, reader.position);
  }

  private reportLoss(messages: number): void {
    if (messages > 0) this.observer.expired(this.topic, this.consumer.group ?? '', messages);
  }

  private reportLag(): void {
    this.observer.lag(this.topic, this.consumer.group ?? '', this.progress.lag);
  }

  private async keepCommitting(): Promise<void> {
    while (await sleep(COMMIT_EVERY_MS, true, { signal: this.stop.signal }).catch(() => false)) {
      this.reportLag();
      try {
        await this.giveUpChunks();
        await this.commit();
      } catch (error) {
        if (!isCausedBy(error, REBALANCE))
          this.observer.trouble(`the consumer ${this.groupId} could not commit`, error);
      }
    }
  }

  private async giveUpChunks(): Promise<void> {
    if (![...this.readers.values()].some((reader) => reader.isWaitingForChunks)) return;
    for (const { partition, high } of await this.connection.extents(this.topic)) {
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
