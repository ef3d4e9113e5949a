import { CHUNK_BYTES } from './chunks.js';
import { type KafkaTopic, LAYOUTS } from './topics.js';

/** The fewest with which one broker may be away while each acknowledged record is still on two. */
export const DURABLE_REPLICAS = 3;
/** A full chunk, with its key, its headers and the batch's own. */
const LARGEST_BATCH_BYTES = CHUNK_BYTES + 10_000;

export interface ExistingTopic {
  /** A setting that the cluster does not report is not judged. */
  config: Partial<Record<string, string>>;
  replicas: number;
  wantedReplicas: number;
}

/** What is wrong with a topic that exists: each setting, its consequence and its remedy, to follow the topic's name. */
export function checkTopic(topic: KafkaTopic, existing: ExistingTopic): string[] {
  return [...checkRecords(topic, existing.config), ...checkReplication(existing)];
}

function* checkRecords(topic: KafkaTopic, config: ExistingTopic['config']): Generator<string> {
  const has = (name: string): string => `has ${name}=${config[name]}`;
  const policy = config['cleanup.policy'];
  if (topic === 'state' && policy?.includes('delete'))
    yield `${has('cleanup.policy')}, so switch positions and calibrations expire; set it to compact`;
  // Dead letters have a key each, but the chunks of one share it.
  if (topic !== 'state' && policy?.includes('compact'))
    yield `${has('cleanup.policy')}, so only the last record of each key is kept; set it to delete`;
  if (config['message.timestamp.type'] === 'CreateTime')
    yield `${has('message.timestamp.type')}, so a producer's clock decides what is replayed and deleted; set it to LogAppendTime`;
  if (Number(config['max.message.bytes']) < LARGEST_BATCH_BYTES)
    yield `${has('max.message.bytes')}, so large messages are refused; set it to ${LARGEST_BATCH_BYTES} or more`;
  const { minRetentionMs = 0 } = LAYOUTS[topic];
  // -1 means for ever.
  const retentionMs = Number(config['retention.ms']);
  if (retentionMs >= 0 && retentionMs < minRetentionMs)
    yield `${has('retention.ms')}, so a short outage loses messages; set it to ${minRetentionMs} or more`;
}

function* checkReplication({ config, replicas, wantedReplicas }: ExistingTopic): Generator<string> {
  const inSync = Number(config['min.insync.replicas']);
  const has = `has ${replicas} replicas and min.insync.replicas=${inSync}`;
  if (replicas < wantedReplicas)
    yield `has ${replicas} replica(s), so a broker's failure can stop it or lose messages; reassign it to ${wantedReplicas}`;
  if (replicas >= DURABLE_REPLICAS && inSync < 2)
    yield `${has}, so an acknowledged message may be on one broker only; set it to 2`;
  if (replicas > 1 && inSync >= replicas)
    yield `${has}, so publishing stops whenever a broker restarts; set it to ${replicas - 1}`;
  if (replicas > 1 && config['unclean.leader.election.enable'] === 'true')
    yield 'has unclean.leader.election.enable=true, so a new leader may lack acknowledged messages; set it to false';
}
