import { setTimeout as sleep } from 'node:timers/promises';
import type { Admin } from 'kafkajs';
import type { BusObserver, Topic } from '../bus.js';
import { type Connection, type Extent, fetchExtents } from './connection.js';
import { isCausedBy } from './errors.js';
import { Reconnecting } from './reconnecting.js';
import { type KafkaTopic, topicName } from './topics.js';

/** A third of the 9 s after which a cluster, by default, gives up a silent broker. */
const POLL_MS = 3000;
/** Of `kafka.requestTimeoutS`. These requests are small, and a frozen broker must not hold up the news of its departure. */
const TIMEOUT_FRACTION = 0.25;

const UNANSWERED = 'Kafka, or one of its leaders, does not answer';

export interface Watcher {
  topic: Topic;
  /** Gets the extents of the partitions that have a leader. */
  observe(extents: Extent[]): void;
}

/**
 * Asks the cluster for its brokers, leaders and offsets every few seconds. It has connections of its own, so it goes on
 * while a consumer or a producer is stuck.
 */
export class ClusterWatch {
  private isUnanswered = false;
  /** What the last poll found wrong with each topic in use. */
  private topicProblems = new Map<KafkaTopic, string>();
  private readonly admin: Reconnecting<Admin>;
  private readonly stop = new AbortController();
  private isStarted = false;

  constructor(
    private readonly connection: Connection,
    private readonly watchers: ReadonlySet<Watcher>,
    private readonly observer: BusObserver,
  ) {
    const requestTimeoutS = TIMEOUT_FRACTION * connection.settings.requestTimeoutS;
    this.admin = new Reconnecting(() => connection.brokers.connect((kafka) => kafka.admin(), { requestTimeoutS }));
  }

  start(): void {
    if (!this.isStarted) void this.run();
    this.isStarted = true;
  }

  problem(topic?: Topic): string | undefined {
    if (this.isUnanswered) return UNANSWERED;
    return topic ? this.topicProblems.get(topic) : this.topicProblems.values().next().value;
  }

  /** A poll under way ends when the connection closes its sockets. */
  close(): void {
    this.stop.abort();
  }

  private async run(): Promise<void> {
    const { signal } = this.stop;
    while (!signal.aborted) {
      try {
        await this.connection.attempt(() => this.admin.use((admin) => this.poll(admin)));
        this.isUnanswered = false;
      } catch (error) {
        if (signal.aborted) return;
        if (isCausedBy(error, /TopicRefused/)) return this.observer.crashed('Kafka refused to create a topic', error);
        this.connection.brokers.forgetDepartures();
        this.isUnanswered = true;
        this.observer.trouble(UNANSWERED, error);
      }
      await sleep(POLL_MS, undefined, { signal, ref: false }).catch(() => {});
    }
  }

  private async poll(admin: Admin): Promise<void> {
    const { settings, brokers, publishedTopics } = this.connection;
    brokers.update((await admin.describeCluster()).brokers.map(({ host, port }) => `${host}:${port}`));

    const consumedTopics = new Set([...this.watchers].map(({ topic }) => topic));
    for (const topic of consumedTopics) {
      const extents = await fetchExtents(admin, topicName(settings, topic));
      for (const watcher of this.watchers) if (watcher.topic === topic) watcher.observe(extents);
    }

    const inUse = new Map([...consumedTopics, ...publishedTopics].map((topic) => [topicName(settings, topic), topic]));
    const { topics } = await admin.fetchTopicMetadata({ topics: [...inUse.keys()] });
    this.topicProblems = new Map();
    for (const { name, partitions } of topics) {
      const leaderless = partitions.filter(({ leader }) => leader < 0).length;
      const problem = `${leaderless} of the ${partitions.length} partitions of ${name} have no leader`;
      if (leaderless > 0) this.topicProblems.set(inUse.get(name)!, problem);
    }
  }
}
