import kafkajs, { type Admin, type Kafka, type Producer } from 'kafkajs';
import type { KafkaSettings } from '#config';
import { messageOf } from '#domain';
import type { BusObserver, GroupProgress } from '../bus.js';
import { Brokers } from './brokers.js';
import type { Outgoing } from './chunks.js';
import { TopicRefusedError, isMissingTopic } from './errors.js';
import { Reconnecting } from './reconnecting.js';
import { Sender } from './sender.js';
import { ensureTopics } from './topic-setup.js';
import { type KafkaTopic, topicName } from './topics.js';

/** A healthy broker acknowledges within milliseconds. */
const SLOW_SEND_MS = 5000;

/** Where a partition's kept records begin, and the offset that its next will get. */
export interface Extent {
  partition: number;
  low: number;
  high: number;
}

/** What a group committed for a partition. */
export interface Commit {
  /** Where a successor starts to read. */
  offset: number;
  /** The records below this offset have been handled. */
  handledBefore: number;
}

/** The producers and the admin client. They connect on first use, and again after a failure. */
export class Connection {
  readonly brokers: Brokers;
  private readonly admin: Reconnecting<Admin>;
  /** One for each topic, so that trouble with one topic does not hold up the others. */
  private readonly senders = new Map<KafkaTopic, Sender>();
  private opening?: Promise<void>;

  constructor(
    readonly settings: KafkaSettings,
    private readonly observer?: Pick<BusObserver, 'trouble' | 'warning'>,
  ) {
    this.brokers = new Brokers(settings);
    this.admin = new Reconnecting(() => this.brokers.connect(createAdmin));
  }

  get publishedTopics(): KafkaTopic[] {
    return [...this.senders.keys()];
  }

  open(): Promise<void> {
    return this.attempt(async () => {});
  }

  /** @returns The longest time, in milliseconds, that can lie between two successive records on the broker. */
  send(topic: KafkaTopic, records: Outgoing[]): Promise<number> {
    const sender = this.senders.get(topic) ?? this.newSender(topic);
    this.senders.set(topic, sender);
    return sender.send(records);
  }

  /** Of the partitions that have a leader. It fails if none has. */
  extents(topic: KafkaTopic): Promise<Extent[]> {
    const name = topicName(this.settings, topic);
    return this.attempt(() =>
      this.admin.use(async (admin) => {
        const extents = await fetchExtents(admin, name);
        if (extents.length === 0) throw new Error(`${name} has no leader`);
        return extents;
      }),
    );
  }

  /** By partition, for those that have one. */
  async commits(groupId: string, topic: KafkaTopic): Promise<Map<number, Commit>> {
    const topics = [topicName(this.settings, topic)];
    const [{ partitions }] = await this.attempt(() =>
      this.admin.use((admin) => admin.fetchOffsets({ groupId, topics })),
    );
    const commits = new Map<number, Commit>();
    for (const { partition, offset, metadata } of partitions) {
      const handledBefore = Math.max(Number(offset), Number(metadata) || 0);
      if (Number(offset) >= 0) commits.set(partition, { offset: Number(offset), handledBefore });
    }
    return commits;
  }

  async progress(groupId: string, topic: KafkaTopic): Promise<GroupProgress> {
    const [extents, commits] = [await this.extents(topic), await this.commits(groupId, topic)];
    const { groups } = await this.attempt(() => this.admin.use((admin) => admin.describeGroups([groupId])));
    const partitions = extents.map(({ partition, low, high }) => ({
      partition,
      handled: Math.max(low, commits.get(partition)?.handledBefore ?? 0),
      end: high,
    }));
    return { members: groups[0].members.length, partitions };
  }

  problem(): string | undefined {
    const [topic] = [...this.senders].find(([, sender]) => sender.waitingMs > SLOW_SEND_MS) ?? [];
    return topic && `Kafka has not acknowledged what was sent to ${topicName(this.settings, topic)}`;
  }

  /** Runs work that needs the topics. They are created first, and again if the work finds one missing. */
  async attempt<T>(work: () => Promise<T>): Promise<T> {
    try {
      await (this.opening ??= this.setUpTopics());
      return await work();
    } catch (error) {
      if (isMissingTopic(error)) this.opening = undefined;
      throw new Error(`Kafka at ${this.settings.brokers.join(', ')}: ${messageOf(error)}`, { cause: error });
    }
  }

  async close(): Promise<void> {
    for (const { sending } of this.senders.values()) await sending;
    this.brokers.close();
  }

  private async setUpTopics(): Promise<void> {
    try {
      for (const warning of await this.admin.use((admin) => ensureTopics(admin, this.settings)))
        this.observer?.warning(warning);
    } catch (error) {
      if (!(error instanceof TopicRefusedError)) this.opening = undefined;
      throw error;
    }
  }

  private newSender(topic: KafkaTopic): Sender {
    const name = topicName(this.settings, topic);
    // The partitioner of Kafka's Java client, so that other producers put a feeder in the same partition.
    const options = { allowAutoTopicCreation: false, createPartitioner: kafkajs.Partitioners.DefaultPartitioner };
    const producer = new Reconnecting<Producer>(() => this.brokers.connect((kafka) => kafka.producer(options)));
    const timeout = 1000 * this.settings.requestTimeoutS;
    return new Sender(async (messages) => {
      try {
        await this.attempt(() => producer.use((api) => api.send({ topic: name, messages, timeout })));
      } catch (error) {
        this.observer?.trouble(`publishing to ${name} failed`, error);
        throw error;
      }
    });
  }
}

/** It learns of the brokers on connecting. Without that, its first request about a group would fail. */
function createAdmin(kafka: Kafka): Admin {
  const admin = kafka.admin();
  const connect = async (): Promise<void> => {
    await admin.connect();
    await admin.describeCluster();
  };
  return { ...admin, connect };
}

export async function fetchExtents(admin: Admin, name: string): Promise<Extent[]> {
  const offsets = await admin.fetchTopicOffsets(name);
  return offsets.map(({ partition, low, high }) => ({ partition, low: Number(low), high: Number(high) }));
}
