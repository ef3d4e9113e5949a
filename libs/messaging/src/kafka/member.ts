import { setTimeout as sleep } from 'node:timers/promises';
import type { Consumer as KafkaConsumer, EachBatchPayload } from 'kafkajs';
import { QUICK_RETRY, isLasting } from './client.js';
import type { Connection } from './connection.js';
import { type KafkaTopic, topicName } from './topics.js';

const RESTART_MS = 1000;
/** A fetch returns as soon as there is a record, so this only sets how often an idle member wakes. */
const LONGEST_FETCH_WAIT_MS = 500;
/** So much fits into the socket's buffers while the fetch before it is handled. */
const MOST_FETCH_BYTES = 4 * 2 ** 20;
/** A member with a bigger share than this takes turns among its partitions. */
const MOST_CONCURRENT_PARTITIONS = 32;

export interface MemberRole {
  /** The partitions were dealt anew, and reading starts from the committed offsets unless `seek` says otherwise. */
  joined(seek: (partition: number, offset: number) => void): void;
  read(batch: EachBatchPayload['batch']): Promise<void>;
  interrupted(error: unknown, forGood: boolean): void;
}

/** One member of a consumer group, on one topic. It joins again after any failure that time can heal. */
export class Member {
  isJoined = false;
  private consumer?: KafkaConsumer;
  private readonly stop = new AbortController();
  private readonly running: Promise<void>;
  private readonly topic: string;

  constructor(
    private readonly connection: Connection,
    topic: KafkaTopic,
    private readonly groupId: string,
    private readonly role: MemberRole,
  ) {
    this.topic = topicName(connection.settings, topic);
    this.running = this.keepRunning();
  }

  async commit(offsets: { partition: number; offset: string; metadata: string }[]): Promise<void> {
    await this.consumer?.commitOffsets(offsets.map((offset) => ({ ...offset, topic: this.topic })));
  }

  async leave(): Promise<void> {
    this.stop.abort();
    await this.running;
  }

  private async keepRunning(): Promise<void> {
    const { signal } = this.stop;
    while (!signal.aborted) {
      try {
        await this.runOnce();
      } catch (error) {
        if (signal.aborted) return;
        this.role.interrupted(error, isLasting(error));
        if (isLasting(error)) return;
        await sleep(RESTART_MS, undefined, { signal }).catch(() => {});
      }
    }
  }

  private async runOnce(): Promise<void> {
    await this.connection.open();
    const sessionTimeout = Math.round(1000 * this.connection.settings.sessionTimeoutS);
    const heartbeatInterval = Math.min(1000, sessionTimeout / 4);
    const consumer = this.connection.client.consumer({
      groupId: this.groupId,
      sessionTimeout,
      heartbeatInterval,
      maxWaitTimeInMs: LONGEST_FETCH_WAIT_MS,
      maxBytes: MOST_FETCH_BYTES,
      allowAutoTopicCreation: false,
      retry: { ...QUICK_RETRY, restartOnFailure: async () => false },
    });
    consumer.on(consumer.events.GROUP_JOIN, () => {
      this.isJoined = true;
      this.role.joined((partition, offset) => consumer.seek({ topic: this.topic, partition, offset: String(offset) }));
    });
    let end = (): void => {};
    const ended = new Promise<{ error: unknown } | void>((resolve) => {
      end = () => resolve();
      consumer.on(consumer.events.CRASH, ({ payload }) => resolve(payload));
    });
    this.stop.signal.addEventListener('abort', end);
    try {
      this.consumer = consumer;
      await consumer.connect();
      await consumer.subscribe({ topic: this.topic, fromBeginning: true });
      if (this.stop.signal.aborted) return;
      await consumer.run({
        autoCommit: false,
        partitionsConsumedConcurrently: MOST_CONCURRENT_PARTITIONS,
        eachBatch: async (payload) => {
          // kafkajs sends no heartbeat while a handler runs. A refused one is noticed again after the batch.
          const pulse = setInterval(() => void payload.heartbeat().catch(() => {}), heartbeatInterval);
          await this.role.read(payload.batch).finally(() => clearInterval(pulse));
        },
      });
      const crash = await ended;
      if (crash) throw crash.error;
    } finally {
      this.stop.signal.removeEventListener('abort', end);
      this.isJoined = false;
      await consumer.disconnect().catch(() => {});
    }
  }
}
