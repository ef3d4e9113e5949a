import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Admin, type Kafka, type Producer } from 'kafkajs';
import type { KafkaSettings } from '#config';
import { messageOf } from '#domain';
import type { GroupProgress } from '../bus.js';
import type { Outgoing } from './chunks.js';
import { createClient } from './client.js';
import { framedSocket } from './framed-socket.js';
import { Sender } from './sender.js';
import { type KafkaTopic, ensureTopics, topicName } from './topics.js';

const LEADER_RETRY_MS = 100;
const MOST_LEADER_TRIES = 50;

/** The producer and the admin client. They connect on first use, and again after a failure. */
export class Connection {
  readonly client: Kafka;
  private readonly admin: Admin;
  private readonly producer: Producer;
  private readonly senders = new Map<KafkaTopic, Sender>();
  private opening?: Promise<void>;

  constructor(readonly settings: KafkaSettings) {
    this.client = createClient(settings, framedSocket);
    this.admin = this.client.admin();
    // The partitioner of Kafka's Java client, so that other producers put a feeder in the same partition.
    const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
    this.producer = this.client.producer({ allowAutoTopicCreation: false, createPartitioner });
  }

  open(): Promise<void> {
    return this.attempt(async () => {});
  }

  send(topic: KafkaTopic, records: Outgoing[]): Promise<void> {
    const sender = this.senders.get(topic) ?? new Sender((messages) => this.request(topic, messages));
    this.senders.set(topic, sender);
    return sender.send(records);
  }

  /** Where each partition's kept records begin, and the offset that its next will get. */
  async extents(topic: KafkaTopic): Promise<{ partition: number; low: number; high: number }[]> {
    const offsets = await this.attempt(() => this.offsetsOf(topicName(this.settings, topic)));
    return offsets.map(({ partition, low, high }) => ({ partition, low: Number(low), high: Number(high) }));
  }

  /** The note that a group left with each partition's offset. */
  async commitNotes(groupId: string, topic: KafkaTopic): Promise<Map<number, string | null>> {
    const topics = [topicName(this.settings, topic)];
    const [{ partitions }] = await this.attempt(() => this.admin.fetchOffsets({ groupId, topics }));
    return new Map(partitions.map(({ partition, metadata }) => [partition, metadata]));
  }

  /** The note beside an offset says how far the work is done; the offset itself may lie further back, for history. */
  async progress(groupId: string, topic: KafkaTopic): Promise<GroupProgress> {
    const extents = await this.extents(topic);
    const topics = [topicName(this.settings, topic)];
    const [{ partitions: commits }] = await this.attempt(() => this.admin.fetchOffsets({ groupId, topics }));
    const { groups } = await this.attempt(() => this.admin.describeGroups([groupId]));
    const partitions = extents.map(({ partition, low, high }) => {
      const commit = commits.find((each) => each.partition === partition);
      return { partition, handled: Math.max(low, Number(commit?.metadata) || Number(commit?.offset ?? 0)), end: high };
    });
    return { members: groups[0].members.length, partitions };
  }

  async close(): Promise<void> {
    for (const { sending } of this.senders.values()) await sending;
    await Promise.allSettled([this.producer.disconnect(), this.admin.disconnect()]);
  }

  /** A leader is named a moment before it answers for a new partition, and kafkajs does not try again. */
  private async offsetsOf(name: string): ReturnType<Admin['fetchTopicOffsets']> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.admin.fetchTopicOffsets(name);
      } catch (error) {
        const passing = error instanceof kafkajs.KafkaJSProtocolError && error.retriable;
        if (!passing || tries === MOST_LEADER_TRIES) throw error;
        await sleep(LEADER_RETRY_MS);
      }
    }
  }

  private async request(topic: KafkaTopic, messages: Outgoing[]): Promise<void> {
    await this.attempt(() => this.producer.send({ topic: topicName(this.settings, topic), messages }));
  }

  private async attempt<T>(work: () => Promise<T>): Promise<T> {
    try {
      await (this.opening ??= this.connect());
      return await work();
    } catch (error) {
      this.opening = undefined;
      throw new Error(`Kafka at ${this.settings.brokers.join(', ')}: ${messageOf(error)}`, { cause: error });
    }
  }

  private async connect(): Promise<void> {
    await this.admin.connect();
    await ensureTopics(this.admin, this.settings);
    await this.producer.connect();
  }
}
