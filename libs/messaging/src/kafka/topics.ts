import type { KafkaSettings } from '#config';
import type { Topic } from '../bus.js';

export type KafkaTopic = Topic | 'dead-letters';
export type TopicConfig = Record<string, string | number>;

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;

export interface TopicLayout {
  /** `kafka.partitions` if absent. */
  partitions?: number;
  config: TopicConfig;
  /** Settings that only save disk. They are left out where a cluster refuses them. */
  tuning?: TopicConfig;
  /** An existing topic that keeps less gets a warning: it would not outlast a restart, or a night's outage. */
  minRetentionMs?: number;
}

/** History is measured by the broker's clock, since a device's may be anything. */
export const COMMON_CONFIG: TopicConfig = { 'message.timestamp.type': 'LogAppendTime' };
/** The broker then unpacks what a producer compressed, which spares the consumers that work. */
export const COMMON_TUNING: TopicConfig = { 'compression.type': 'uncompressed' };

export const LAYOUTS: Record<KafkaTopic, TopicLayout> = {
  samples: {
    config: { 'retention.ms': HOUR_MS },
    tuning: { 'segment.ms': 10 * MINUTE_MS },
    minRetentionMs: 10 * MINUTE_MS,
  },
  health: { config: { 'retention.ms': HOUR_MS }, tuning: { 'segment.ms': HOUR_MS } },
  evidence: { config: { 'retention.ms': 7 * DAY_MS }, minRetentionMs: DAY_MS },
  trends: { config: { 'retention.ms': 7 * DAY_MS } },
  events: { config: { 'retention.ms': 30 * DAY_MS }, minRetentionMs: DAY_MS },
  control: { partitions: 1, config: { 'retention.ms': 30 * DAY_MS }, minRetentionMs: DAY_MS },
  state: { partitions: 1, config: { 'cleanup.policy': 'compact' } },
  'dead-letters': {
    partitions: 1,
    config: { 'retention.ms': 14 * DAY_MS, 'retention.bytes': 2 ** 28 },
    // Managed clusters are reported to refuse segments under 50 MiB.
    tuning: { 'segment.bytes': 2 ** 26 },
  },
};

/** The version is that of the schemas: an incompatible one would get topics of its own. */
export function topicName({ prefix }: Pick<KafkaSettings, 'prefix'>, topic: KafkaTopic): string {
  return `${prefix}.v1.${topic}`;
}

export function groupIdOf({ prefix }: Pick<KafkaSettings, 'prefix'>, group: string, topic: Topic): string {
  return `${prefix}.${group}.${topic}`;
}
