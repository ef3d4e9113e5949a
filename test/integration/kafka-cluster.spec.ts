// `npm run test:survival` adds the killed and the frozen leader.
import { setTimeout as sleep } from 'node:timers/promises';
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFailed, onTestFinished } from 'vitest';
import type { KafkaSettings } from '#config';
import type { SampleBlock } from '#domain';
import { KafkaBus, topicName } from '#messaging';
import { QUIET, collect } from '../support/bus-contract.js';
import { APPS, FEEDERS, FaultDrill, LONG, expectAllSurvived } from '../support/fault-drill.js';
import { withAdmin } from '../support/kafka-admin.js';
import { indicator } from '../support/messages.js';
import { until } from '../support/processes.js';
import { describeWith } from '../support/requirement.js';
import { KAFKA_CLUSTER, type KafkaCluster, startKafkaCluster } from '../support/servers/kafka-cluster.js';
import { INFLUX } from '../support/services.js';

const FAULT_EVERY_MS = 2000;
/** The drill's feeders take one fault each, and are shared by five flows. */
const MAX_FAULTS_PER_FLOW = FEEDERS / 5;

const succeeds = (work: Promise<unknown>) =>
  work.then(
    () => true,
    () => false,
  );

/** Repeats a step until `stop` is called, which waits for the last. */
function repeat(
  step: (index: number) => Promise<unknown>,
  everyMs: number,
  maxSteps = Infinity,
): { stop(): Promise<void> } {
  const stop = new AbortController();
  const running = (async () => {
    for (let index = 0; !stop.signal.aborted && index < maxSteps; index++)
      await Promise.all([step(index), sleep(everyMs)]);
  })();
  onTestFinished(() => stop.abort());
  return { stop: () => (stop.abort(), running) };
}

describeWith([KAFKA_CLUSTER, INFLUX], 'on three Kafka brokers', () => {
  let kafka: KafkaCluster;
  const settingsFor = (prefix: string): KafkaSettings => ({
    brokers: kafka.brokers,
    prefix,
    partitions: 3,
    sessionTimeoutS: 10,
    requestTimeoutS: 10,
  });
  const partitionsOf = async (settings: KafkaSettings, topics: string[]) =>
    (await withAdmin(settings, (admin) => admin.fetchTopicMetadata({ topics }))).topics.flatMap(
      ({ partitions }) => partitions,
    );

  beforeAll(async () => void (kafka = await startKafkaCluster()));
  afterAll(() => kafka.remove());

  describe('each accepted fault is stored once and alerted', () => {
    const drill = new FaultDrill();
    const partitions = () => {
      const settings = settingsFor('drill');
      const topics = (['samples', 'evidence', 'events'] as const).map((topic) => topicName(settings, topic));
      return partitionsOf(settings, [...topics, '__consumer_offsets']).catch(() => []);
    };
    const allInSync = () =>
      until('all replicas to be in sync', async () => {
        const all = await partitions();
        return all.length > 0 && all.every(({ isr }) => isr.length === 3);
      });
    const leaderOfSamples = async () => (await allInSync(), kafka.nodes[(await partitions())[0].leader]);

    /** What the apps' /readyz say is wrong. */
    async function problems(): Promise<string[]> {
      const answers = await Promise.all(APPS.map((app) => drill.apps[app].get('/readyz')));
      return answers.flatMap((answer) => Object.values<string>(answer.problems ?? {}));
    }

    /** Sends faults through the gateway meanwhile. One is always half sent. */
    async function withFaultsFlowing(trouble: () => Promise<void>): Promise<void> {
      let rest: SampleBlock[] = [];
      const sendNext = async () => {
        const { before, after } = drill.streams(1);
        await drill.toGateway([...rest, ...before.flat()]);
        rest = after.flat();
      };
      const flow = repeat(sendNext, FAULT_EVERY_MS, MAX_FAULTS_PER_FLOW);
      await sleep(FAULT_EVERY_MS);
      await trouble();
      await flow.stop();
      await drill.toGateway(rest);
      await expectAllSurvived(drill);
    }

    beforeAll(() => drill.start(settingsFor('drill')));
    beforeEach(() => onTestFailed(() => console.error(drill.cluster.logs)));
    afterAll(() => drill.remove());

    it('on topics with three replicas, of which two must have each record', async () => {
      const settings = settingsFor('drill');
      const name = topicName(settings, 'events');
      expect((await partitionsOf(settings, [name])).map(({ replicas }) => replicas.length)).toEqual([3, 3, 3]);
      const resource = { type: kafkajs.ConfigResourceTypes.TOPIC, name, configNames: ['min.insync.replicas'] };
      const { resources } = await withAdmin(settings, (admin) =>
        admin.describeConfigs({ resources: [resource], includeSynonyms: false }),
      );
      expect(resources[0].configEntries[0].configValue).toBe('2');
    });

    it('through a rolling restart, which loses no acknowledged record either', async () => {
      // A send to all partitions is nearly always under way, so one is sure to meet a leader's move.
      const bus = await new KafkaBus(settingsFor('numbered'), QUIET).open();
      onTestFinished(() => bus.close());
      const acknowledged: string[] = [];
      const numbering = repeat(async (round) => {
        const reports = Array.from({ length: 9 }, (_, index) =>
          indicator({ feederId: `f${index}`, id: `${round}.${index}` }),
        );
        if (await succeeds(bus.publish('evidence', reports))) acknowledged.push(...reports.map(({ id }) => id));
      }, 50);
      await withFaultsFlowing(async () => {
        for (const node of kafka.nodes) {
          await node.exit('SIGTERM');
          await node.start();
          await allInSync();
        }
        await numbering.stop();
      });
      await bus.publish(
        'evidence',
        Array.from({ length: 9 }, (_, index) => indicator({ feederId: `f${index}`, id: 'last' })),
      );
      const stored = await collect(bus, 'evidence', 'counts');
      await until('the last records', () => stored.filter(({ id }) => id === 'last').length >= 9);
      const ids = new Set(stored.map(({ id }) => id));
      expect(acknowledged.length).toBeGreaterThan(100);
      expect(acknowledged.filter((id) => !ids.has(id))).toEqual([]);
    }, 600_000);

    it.runIf(LONG).each(['killed', 'frozen'])(
      'while a leader is %s, and /readyz tells of the pause',
      async (fate) => {
        await until('all apps to be ready', async () => (await problems()).length === 0);
        const leader = await leaderOfSamples();
        let startMs = 0;
        await withFaultsFlowing(async () => {
          startMs = Date.now();
          if (fate === 'killed') await leader.exit('SIGKILL');
          else leader.freeze();
          const problem = await until('/readyz to fail', async () => (await problems())[0]);
          console.log(`${fate} leader: /readyz said "${problem}" after ${(Date.now() - startMs) / 1000} s`);
          expect(problem).toMatch(/Kafka|consumer|publish/);
          await sleep(10_000);
        });
        console.log(`${fate} leader: all faults were stored and alerted after ${(Date.now() - startMs) / 1000} s`);
        await withFaultsFlowing(async () => {
          if (fate === 'killed') await leader.start();
          else leader.thaw();
          await allInSync();
        });
      },
      600_000,
    );

    it('with nothing in the dead letters, and all apps ready again', async () => {
      expect(await drill.bus.deadLetters.list()).toEqual([]);
      await until('all apps to be ready', async () => (await problems()).length === 0);
      await expectAllSurvived(drill);
    });
  });

  it("works beside partitions without a leader, a stranger's and its own, and names its own", async () => {
    const settings = settingsFor('leaderless');
    const replicaAssignment = [0, 1, 2].map((partition) => ({ partition, replicas: [partition] }));
    const topics = ['stranger', topicName(settings, 'evidence')].map((topic) => ({ topic, replicaAssignment }));
    await withAdmin(settings, (admin) => admin.createTopics({ topics, waitForLeaders: false }));
    await kafka.nodes[0].exit('SIGTERM');

    const warnings: string[] = [];
    const bus = await new KafkaBus(settings, { ...QUIET, warning: (what) => warnings.push(what) }).open();
    onTestFinished(() => bus.close());
    const received = await collect(bus, 'evidence', 'reader');
    // murmur2 puts these in the partitions 1 and 0.
    const [reachable, unreachable] = [indicator({ feederId: 'rural' }), indicator({ feederId: 'east' })];
    await bus.publish('evidence', [reachable]);
    await until('the message', () => received.length === 1);
    await until(
      'the problem',
      () => bus.problem() === '1 of the 3 partitions of leaderless.v1.evidence have no leader',
    );
    expect(warnings).toContainEqual(expect.stringContaining('leaderless.v1.evidence has 1 replica(s)'));
    await expect(bus.publish('evidence', [unreachable])).rejects.toThrow('Kafka at');

    if (!LONG) return;
    await kafka.nodes[0].start();
    await until('the leader', () => succeeds(bus.publish('evidence', [unreachable])));
    await until('the recovery', () => received.length === 2 && !bus.problem());
  });
});
