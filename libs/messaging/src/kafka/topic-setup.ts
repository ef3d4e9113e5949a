import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs, { type Admin, type ITopicConfig } from 'kafkajs';
import type { KafkaSettings } from '#config';
import { messageOf } from '#domain';
import { TopicRefusedError, isCausedBy, isMissingTopic } from './errors.js';
import type { CreationFailure } from './patches/create-topics.js';
import { DURABLE_REPLICAS, checkTopic } from './topic-checks.js';
import { COMMON_CONFIG, COMMON_TUNING, type KafkaTopic, LAYOUTS, topicName } from './topics.js';

const LEADER_POLL_MS = 100;
const LEADER_WAIT_MS = 30_000;

/**
 * Creates the topics that are missing. Those that exist keep their settings.
 * @returns What is wrong with their settings.
 */
export async function ensureTopics(admin: Admin, settings: KafkaSettings): Promise<string[]> {
  const replicas = settings.replicas ?? Math.min(DURABLE_REPLICAS, (await admin.describeCluster()).brokers.length);
  const missing: KafkaTopic[] = [];
  const existing = new Map<KafkaTopic, number>();
  for (const topic of Object.keys(LAYOUTS) as KafkaTopic[]) {
    const partitions = await partitionsOf(admin, topicName(settings, topic));
    if (partitions) existing.set(topic, Math.min(...partitions.map((partition) => partition.replicas.length)));
    else missing.push(topic);
  }
  return [
    ...(await createTopics(admin, settings, missing, replicas)),
    ...(await checkTopics(admin, settings, existing, replicas)),
  ];
}

/** Nothing for a topic that does not exist. */
async function partitionsOf(admin: Admin, name: string): Promise<{ leader: number; replicas: number[] }[] | undefined> {
  try {
    return (await admin.fetchTopicMetadata({ topics: [name] })).topics[0].partitions;
  } catch (error) {
    if (isMissingTopic(error)) return undefined;
    throw new Error(`${name}: ${messageOf(error)}`, { cause: error });
  }
}

async function createTopics(
  admin: Admin,
  settings: KafkaSettings,
  topics: KafkaTopic[],
  replicas: number,
): Promise<string[]> {
  if (topics.length === 0) return [];
  const create = (isTuned: boolean): Promise<CreationFailure | undefined> =>
    refusalOf(
      admin,
      topics.map((topic) => specificationOf(settings, topic, replicas, isTuned)),
    );
  const warnings: string[] = [];
  let refusal = await create(true);
  if (refusal && /POLICY_VIOLATION|INVALID_CONFIG/.test(refusal.type)) {
    warnings.push(
      `Kafka refused a setting of ${refusal.topic} (${refusal.message}), so the refused topics were created ` +
        'without compression.type, segment.ms and segment.bytes',
    );
    refusal = await create(false);
  }
  if (refusal) {
    const { topic, type, message } = refusal;
    throw new TopicRefusedError(`the topic ${topic} cannot be created: ${message} (${type})`);
  }
  // kafkajs's own wait for leaders can fail on KRaft, where metadata follows the answer.
  const endMs = Date.now() + LEADER_WAIT_MS;
  for (const name of topics.map((topic) => topicName(settings, topic))) {
    while (!(await partitionsOf(admin, name))?.every(({ leader }) => leader >= 0)) {
      if (Date.now() > endMs) throw new Error(`the new topic ${name} got no leaders`);
      await sleep(LEADER_POLL_MS);
    }
  }
  return warnings;
}

function specificationOf(settings: KafkaSettings, topic: KafkaTopic, replicas: number, isTuned: boolean): ITopicConfig {
  const { partitions, config, tuning } = LAYOUTS[topic];
  const entries = {
    ...COMMON_CONFIG,
    ...config,
    // An acknowledged record is then on two brokers, and one broker may be away.
    ...(replicas >= DURABLE_REPLICAS && { 'min.insync.replicas': 2 }),
    ...(isTuned && { ...COMMON_TUNING, ...tuning }),
  };
  return {
    topic: topicName(settings, topic),
    numPartitions: partitions ?? settings.partitions,
    replicationFactor: replicas,
    configEntries: Object.entries(entries).map(([name, value]) => ({ name, value: String(value) })),
  };
}

/** A topic that another process has just created is no refusal. Failures that may pass are thrown. */
async function refusalOf(admin: Admin, topics: ITopicConfig[]): Promise<CreationFailure | undefined> {
  try {
    await admin.createTopics({ topics, waitForLeaders: false });
    return undefined;
  } catch (error) {
    const { errors = [] } = error as { errors?: CreationFailure[] };
    const refusal = errors.find(
      ({ type, retriable }) => !retriable && !/TOPIC_ALREADY_EXISTS|KAFKAJS_UNKNOWN_ERROR_CODE/.test(type),
    );
    if (refusal) return refusal;
    throw errors[0] ?? error;
  }
}

/** @param existing The fewest replicas that a partition of each topic has. */
async function checkTopics(
  admin: Admin,
  settings: KafkaSettings,
  existing: Map<KafkaTopic, number>,
  wantedReplicas: number,
): Promise<string[]> {
  const warnings: string[] = [];
  for (const [topic, replicas] of existing) {
    const name = topicName(settings, topic);
    try {
      const resources = [{ type: kafkajs.ConfigResourceTypes.TOPIC, name }];
      const [{ configEntries }] = (await admin.describeConfigs({ resources, includeSynonyms: false })).resources;
      const config = Object.fromEntries(configEntries.map((entry) => [entry.configName, entry.configValue]));
      warnings.push(...checkTopic(topic, { config, replicas, wantedReplicas }).map((fault) => `${name} ${fault}`));
    } catch (error) {
      if (!isCausedBy(error, /AUTHORIZATION_FAILED|DoesNotSupportApiKey/)) throw error;
      warnings.push(`the settings of ${name} were not checked: ${messageOf(error)}`);
    }
  }
  return warnings;
}
