import { expect, it } from 'vitest';
import { isPermanent } from './errors.js';
import { ensureTopics } from './topic-setup.js';

const SETTINGS = { brokers: [], prefix: 'p', partitions: 2, sessionTimeoutS: 10, requestTimeoutS: 10 };

/** Stands in for a managed cluster of five brokers. Its policy gives the reason for a refusal, or nothing. */
function clusterWith(policy: (config: Record<string, string>) => string | false) {
  const created = new Map<string, Record<string, string>>();
  const failure = (type: string, message: string, topic?: string) =>
    Object.assign(new Error(message), { type, topic, retriable: false });
  const admin: any = {
    describeCluster: async () => ({ brokers: Array.from({ length: 5 }) }),
    async fetchTopicMetadata({ topics: [name] }) {
      if (!created.has(name)) throw failure('UNKNOWN_TOPIC_OR_PARTITION', 'unknown');
      return { topics: [{ partitions: [{ leader: 0, replicas: [0, 1, 2] }] }] };
    },
    async createTopics({ topics }) {
      const errors: Error[] = [];
      for (const { topic, replicationFactor, configEntries } of topics) {
        const config = Object.fromEntries(configEntries.map(({ name, value }) => [name, value]));
        const reason = policy(config);
        if (created.has(topic)) errors.push(failure('TOPIC_ALREADY_EXISTS', 'exists', topic));
        else if (reason) errors.push(failure('POLICY_VIOLATION', reason, topic));
        else created.set(topic, { ...config, replicationFactor });
      }
      if (errors.some((error: any) => error.type !== 'TOPIC_ALREADY_EXISTS')) throw new AggregateError(errors);
    },
  };
  return { admin, created };
}

it('asks for three replicas, and for no segment under 50 MiB', async () => {
  const { admin, created } = clusterWith((config) => Number(config['segment.bytes']) < 50 * 2 ** 20 && 'too small');
  expect(await ensureTopics(admin, SETTINGS)).toEqual([]);
  expect(created.get('p.v1.dead-letters')).toMatchObject({ replicationFactor: 3, 'min.insync.replicas': '2' });
});

it('leaves out the settings that it can do without where they are refused, and says so', async () => {
  const { admin, created } = clusterWith((config) => 'compression.type' in config && 'compression.type is fixed');
  expect(await ensureTopics(admin, SETTINGS)).toEqual([expect.stringContaining('(compression.type is fixed)')]);
  expect(created.size).toBe(8);
  expect(created.get('p.v1.state')).toMatchObject({ 'cleanup.policy': 'compact' });
});

it('gives up, with the reason, where a setting that it needs is refused', async () => {
  const { admin } = clusterWith((config) => 'cleanup.policy' in config && 'no compaction on this plan');
  const error = await ensureTopics(admin, SETTINGS).catch((thrown) => thrown);
  expect(error.message).toBe('the topic p.v1.state cannot be created: no compaction on this plan (POLICY_VIOLATION)');
  expect(isPermanent(error)).toBe(true);
});
