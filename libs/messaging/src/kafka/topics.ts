import { setTimeout as sleep } from 'node:timers/promises';
import type { Admin } from 'kafkajs';
import type { KafkaSettings } from '#config';
import type { Topic } from '../bus.js';

export type KafkaTopic = Topic | 'dead-letters';

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const LEADER_POLL_MS = 100;
const MOST_LEADER_POLLS = 300;

const COMMON = {
  // History is measured by the broker's clock, since a device's may be anything.
  'message.timestamp.type': 'LogAppendTime',
  // The broker then unpacks whatever a producer compressed; kafkajs could read only gzip.
  'compression.type': 'uncompressed',
};

const LAYOUT: Record<KafkaTopic, { partitions?: number; config: Record<string, string | number> }> = {
  samples: { config: { 'retention.ms': HOUR_MS, 'segment.ms': HOUR_MS / 6 } },
  health: { config: { 'retention.ms': HOUR_MS, 'segment.ms': HOUR_MS } },
  evidence: { config: { 'retention.ms': 7 * DAY_MS } },
  trends: { config: { 'retention.ms': 7 * DAY_MS } },
  events: { config: { 'retention.ms': 30 * DAY_MS } },
  control: { partitions: 1, config: { 'retention.ms': 30 * DAY_MS } },
  state: { partitions: 1, config: { 'cleanup.policy': 'compact' } },
  'dead-letters': {
    partitions: 1,
    config: { 'retention.ms': 14 * DAY_MS, 'retention.bytes': 2 ** 28, 'segment.bytes': 2 ** 25 },
  },
};

/** The version is that of the schemas: an incompatible one would get topics of its own. */
export function topicName({ prefix }: Pick<KafkaSettings, 'prefix'>, topic: KafkaTopic): string {
  return `${prefix}.v1.${topic}`;
}

export function groupIdOf({ prefix }: Pick<KafkaSettings, 'prefix'>, group: string, topic: Topic): string {
  return `${prefix}.${group}.${topic}`;
}

/** Creates the topics that are missing. Those that exist keep their settings. */
export async function ensureTopics(admin: Admin, settings: KafkaSettings): Promise<void> {
  const existing = new Set(await admin.listTopics());
  const wanted = Object.entries(LAYOUT).map(([topic, { partitions, config }]) => ({
    topic: topicName(settings, topic as KafkaTopic),
    numPartitions: partitions ?? settings.partitions,
    replicationFactor: settings.replicas ?? -1,
    configEntries: Object.entries({ ...COMMON, ...config }).map(([name, value]) => ({ name, value: String(value) })),
  }));
  const missing = wanted.filter(({ topic }) => !existing.has(topic));
  if (missing.length === 0) return;
  // kafkajs's own wait for leaders can fail on KRaft, where metadata follows the answer.
  await admin.createTopics({ topics: missing, waitForLeaders: false });
  for (let polls = 0; polls < MOST_LEADER_POLLS; polls++) {
    if (
      await haveLeaders(
        admin,
        wanted.map(({ topic }) => topic),
      )
    )
      return;
    await sleep(LEADER_POLL_MS);
  }
  throw new Error('the new topics got no leaders');
}

async function haveLeaders(admin: Admin, names: string[]): Promise<boolean> {
  const known = new Set(await admin.listTopics());
  if (!names.every((name) => known.has(name))) return false;
  const { topics } = await admin.fetchTopicMetadata({ topics: names });
  return topics.every(({ partitions }) => partitions.every(({ leader }) => leader >= 0));
}
