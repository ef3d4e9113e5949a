import { setTimeout as sleep } from 'node:timers/promises';
import type { Consumer as KafkaConsumer, EachBatchPayload } from 'kafkajs';
import { QUICK_RETRY } from './client.js';
import type { Connection } from './connection.js';
import { isCausedBy, isPermanent } from './errors.js';
import type { FetchedRecord } from './patches/record-batches.js';
import { type KafkaTopic, topicName } from './topics.js';

const RESTART_MS = 1000;
/** A fetch returns as soon as there is a record, so this only sets how often an idle member wakes. */
const MAX_FETCH_WAIT_MS = 500;
/** So much fits into the socket's buffers while the fetch before it is handled. */
const MAX_FETCH_BYTES = 4 * 2 ** 20;
/** A member with more partitions than this takes turns among them. */
const MAX_CONCURRENT_PARTITIONS = 32;
/** Nothing else tells a consumer that a partition without a leader has one again. kafkajs's default is 5 minutes. */
const METADATA_MAX_AGE_MS = 5000;
/** For the last fetch and the goodbye to the group. Without the goodbye, the group waits for the session to time out. */
const LEAVE_WAIT_MS = 5000;

/** What one fetch brought of one partition. */
export interface Fetched {
  partition: number;
  /** The offset that was asked for. Absent where the fetch held only transaction markers or aborted records. */
  fromOffset?: number;
  nextOffset: number;
  records: FetchedRecord[];
  isBacklog: boolean;
}

/** The offset at which to start, by partition. */
export type Starts = ReadonlyMap<number, number>;

export interface MemberRole {
  /** Where to start a partition that has no offset, or whose offset is no longer kept. */
  fromBeginning: boolean;
  /** The partitions were assigned anew. Nothing is read until their starts are known. */
  joined(partitions: number[]): Starts | Promise<Starts>;
  /** A failure makes the member leave and join again. */
  read(fetched: Fetched): Promise<void>;
  interrupted(error: unknown, isFinal: boolean): void;
}

/** One member of a consumer group, on one topic. After any failure that may pass, it joins again with a new client. */
export class Member {
  /** Stands for the present assignment once its starts are set, and is absent while the member has none. */
  private generation?: object;
  private isRebalancing = false;
  private consumer?: KafkaConsumer;
  private endRun: (error?: unknown) => void = () => {};
  private readonly stop = new AbortController();
  private readonly running: Promise<void>;
  private readonly topic: string;
  private readonly sessionTimeoutMs: number;
  private readonly heartbeatMs: number;

  constructor(
    private readonly connection: Connection,
    topic: KafkaTopic,
    private readonly groupId: string,
    private readonly role: MemberRole,
  ) {
    this.topic = topicName(connection.settings, topic);
    this.sessionTimeoutMs = Math.round(1000 * connection.settings.sessionTimeoutS);
    this.heartbeatMs = Math.min(1000, this.sessionTimeoutMs / 4);
    this.running = this.keepRunning();
  }

  get isJoined(): boolean {
    return this.generation !== undefined && !this.isRebalancing;
  }

  async commit(offsets: { partition: number; offset: string; metadata: string }[]): Promise<void> {
    const { generation } = this;
    try {
      await this.consumer?.commitOffsets(offsets.map((offset) => ({ ...offset, topic: this.topic })));
    } catch (error) {
      // After a failed join, kafkajs can send heartbeats to the new coordinator and commits to the old one for ever.
      const isAssigned = this.isJoined && generation === this.generation;
      if (isAssigned && !isCausedBy(error, /REBALANCE_IN_PROGRESS/)) this.endRun(error);
      throw error;
    }
  }

  restart(reason: Error): void {
    this.endRun(reason);
  }

  async leave(): Promise<void> {
    this.stop.abort();
    this.endRun();
    await this.running;
  }

  private async keepRunning(): Promise<void> {
    const { signal } = this.stop;
    while (!signal.aborted) {
      try {
        await this.runOnce();
      } catch (error) {
        if (signal.aborted) return;
        this.role.interrupted(error, isPermanent(error));
        if (isPermanent(error)) return;
        await sleep(RESTART_MS, undefined, { signal }).catch(() => {});
      }
    }
  }

  private async runOnce(): Promise<void> {
    const options = {
      groupId: this.groupId,
      sessionTimeout: this.sessionTimeoutMs,
      heartbeatInterval: this.heartbeatMs,
      maxWaitTimeInMs: MAX_FETCH_WAIT_MS,
      maxBytes: MAX_FETCH_BYTES,
      metadataMaxAge: METADATA_MAX_AGE_MS,
      allowAutoTopicCreation: false,
      retry: { ...QUICK_RETRY, restartOnFailure: async () => false },
    };
    const { api: consumer, client } = await this.connection.attempt(() =>
      this.connection.brokers.connect((kafka) => kafka.consumer(options), QUICK_RETRY),
    );
    try {
      if (!this.stop.signal.aborted) await this.consume(consumer);
    } finally {
      await Promise.race([consumer.disconnect().catch(() => {}), sleep(LEAVE_WAIT_MS, undefined, { ref: false })]);
      client.close();
    }
  }

  /** Settles when this consumer's run is over. kafkajs may go on calling back after that, which is ignored. */
  private consume(consumer: KafkaConsumer): Promise<void> {
    return new Promise((resolve, reject) => {
      const isCurrent = (): boolean => this.consumer === consumer;
      const end = (error?: unknown): void => {
        if (isCurrent()) this.consumer = this.generation = undefined;
        if (error) reject(error);
        else resolve();
      };
      [this.consumer, this.endRun] = [consumer, end];
      const { events } = consumer;
      let joins = 0;
      consumer.on(events.CRASH, ({ payload }) => end(payload.error));
      // If joining again fails, kafkajs goes on with its old assignment. A heartbeat then shows that this still holds.
      consumer.on(events.REBALANCING, () => {
        if (isCurrent()) this.isRebalancing = true;
      });
      consumer.on(events.HEARTBEAT, () => {
        if (isCurrent()) this.isRebalancing = false;
      });
      consumer.on(events.GROUP_JOIN, ({ payload }) => {
        const join = ++joins;
        const isLatest = (): boolean => isCurrent() && join === joins;
        if (isCurrent()) this.position(consumer, payload.memberAssignment[this.topic] ?? [], isLatest).catch(end);
      });
      consumer.on(events.END_BATCH_PROCESS, ({ payload: { partition, batchSize, lastOffset } }) => {
        if (batchSize > 0 || !isCurrent() || !this.generation) return;
        this.role.read({ partition, nextOffset: Number(lastOffset) + 1, records: [], isBacklog: false }).catch(end);
      });
      const run = (): Promise<void> =>
        consumer.run({
          autoCommit: false,
          eachBatchAutoResolve: false,
          partitionsConsumedConcurrently: MAX_CONCURRENT_PARTITIONS,
          eachBatch: async (payload) => (isCurrent() ? this.take(payload).catch(end) : undefined),
        });
      consumer
        .subscribe({ topic: this.topic, fromBeginning: this.role.fromBeginning })
        .then(() => (isCurrent() ? run() : undefined))
        .catch(end);
    });
  }

  /**
   * When a leader moves, kafkajs joins again while its fetches from other brokers are under way, and would go on after
   * those in place of the committed offsets. A seek makes it discard them.
   */
  private async position(consumer: KafkaConsumer, partitions: number[], isLatest: () => boolean): Promise<void> {
    const { topic } = this;
    this.generation = undefined;
    // Paused, since kafkajs overwrites a committed offset that is no longer kept, which would hide the loss.
    consumer.pause([{ topic }]);
    const answer = this.role.joined(partitions);
    const starts = answer instanceof Promise ? await answer : answer;
    if (!isLatest()) return;
    for (const [partition, offset] of starts) consumer.seek({ topic, partition, offset: String(offset) });
    consumer.resume([{ topic }]);
    this.generation = {};
    this.isRebalancing = false;
  }

  private async take(payload: EachBatchPayload): Promise<void> {
    const { generation } = this;
    const { batch } = payload;
    if (!generation || payload.isStale()) return;
    // kafkajs sends no heartbeat while a handler runs. A refused one is noticed again after the batch.
    const heartbeats = setInterval(() => void payload.heartbeat().catch(() => {}), this.heartbeatMs);
    try {
      await this.role.read({
        partition: batch.partition,
        fromOffset: Number((batch as { fetchedOffset?: string }).fetchedOffset),
        nextOffset: Number(batch.lastOffset()) + 1,
        records: batch.messages,
        isBacklog: batch.offsetLag() !== '0',
      });
    } finally {
      clearInterval(heartbeats);
    }
    if (generation === this.generation) payload.resolveOffset(batch.lastOffset());
  }
}
