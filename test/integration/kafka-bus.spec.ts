import { createHook } from 'node:async_hooks';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { KafkaSettings } from '#config';
import { type Consumer, KafkaBus, encodeMessage, topicName } from '#messaging';
import { createClient } from '../../libs/messaging/src/kafka/client.js';
import { QUIET, arrived, busContract, collect } from '../support/bus-contract.js';
import { ROOT } from '../support/cache.js';
import { withAdmin } from '../support/kafka-admin.js';
import { EXAMPLES, block, indicator } from '../support/messages.js';
import { until } from '../support/processes.js';
import { describeWith, program } from '../support/requirement.js';
import { java } from '../support/servers/kafka.js';
import { KAFKA, kafkaServer, kafkaSettings } from '../support/services.js';
import { temporaryFolder } from '../support/temporary.js';

const JAVA_PRODUCER = join(ROOT, 'test/support/CompressingProducer.java');

async function openBus(settings: KafkaSettings, observer = QUIET): Promise<KafkaBus> {
  const bus = await new KafkaBus(settings, observer).open();
  onTestFinished(() => bus.close());
  return bus;
}

function saved(values: Uint8Array[]): string[] {
  const folder = temporaryFolder();
  return values.map((value, index) => {
    writeFileSync(join(folder, `${index}`), value);
    return join(folder, `${index}`);
  });
}

function sendWithKcat(settings: KafkaSettings, values: Uint8Array[], ...flags: string[]): void {
  const target = ['-b', settings.brokers[0], '-t', topicName(settings, 'samples'), '-X', 'partitioner=murmur2_random'];
  execFileSync('kcat', ['-P', ...target, ...flags, ...saved(values)]);
}

describeWith(
  [KAFKA, program('kcat'), program('java', 'default-jre-headless'), program('mvn', 'maven')],
  'the bus on a real Kafka broker',
  () => {
    describe('contract', () => {
      busContract(async () => {
        const settings = await kafkaSettings();
        return () => {
          const bus = new KafkaBus(settings, QUIET);
          return { bus, office: bus.deadLetters };
        };
      });
    });

    it('resumes a group where it stopped, after the history that it asked for', async () => {
      const settings = await kafkaSettings();
      const seen: string[] = [];
      const forgotten: string[] = [];
      const consumer: Consumer<'evidence'> = {
        topic: 'evidence',
        group: 'remembers',
        history: { seconds: 0.5, forget: (feederIds) => forgotten.push(...feederIds) },
        handle: async (messages, { replayed }) =>
          void seen.push(...messages.map(({ id }) => (replayed ? `(${id})` : id))),
      };
      const bus = await openBus(settings);
      const first = await bus.subscribe(consumer);
      for (const [index, id] of ['old', 'recent'].entries()) {
        await sleep(600 * index);
        await bus.publish('evidence', [indicator({ id })]);
        await arrived(seen, index + 1);
      }
      await first.close();
      expect(forgotten).toEqual(['north']);
      await bus.publish('evidence', [indicator({ id: 'new' })]);
      await bus.subscribe(consumer);
      await until('the new message', () => seen.includes('new'));
      expect(seen).toEqual(['old', 'recent', '(recent)', 'new']);
    });

    it('counts nothing as handled that its consumer could not settle', async () => {
      const bus = await openBus(await kafkaSettings());
      const seen: string[] = [];
      const consumer: Consumer<'evidence'> = {
        topic: 'evidence',
        group: 'puts-off',
        handle: async (messages) => void seen.push(...messages.map(({ id }) => id)),
      };
      const first = await bus.subscribe({ ...consumer, settle: () => Promise.reject(new Error('not yet')) });
      await bus.publish('evidence', [indicator({ id: 'unsettled' })]);
      await arrived(seen, 1);
      await first.close();
      await bus.subscribe(consumer);
      await arrived(seen, 2);
      expect(seen).toEqual(['unsettled', 'unsettled']);
    });

    it('lends every sample of a backlog intact, chunked blocks among them, to a consumer that dawdles', async () => {
      const bus = await openBus(await kafkaSettings());
      const blocks = Array.from({ length: 400 }, (_, index) => {
        const VA = new Float32Array(index % 50 === 7 ? 600_000 : 5000).fill(index);
        return block({ feederId: `f${index % 9}`, startNs: BigInt(index), channels: { VA } });
      });
      await bus.publish('samples', blocks);
      const intact: boolean[] = [];
      await bus.subscribe({
        topic: 'samples',
        group: 'borrows',
        borrowsSamples: true,
        async handle(messages) {
          if (messages[0].feederId === 'f0') await sleep(20);
          for (const { startNs, channels } of messages as typeof blocks)
            intact.push(channels.VA!.every((value) => value === Number(startNs)));
        },
      });
      await arrived(intact, blocks.length);
      expect(intact).not.toContain(false);
    });

    it("reads another client's compressed records, and keeps one that does not decode", async () => {
      const settings = await kafkaSettings();
      const bus = await openBus(settings);
      const received = await collect(bus, 'samples', 'detector');
      const compressible = block({ channels: { VA: new Float32Array(5000) } });
      sendWithKcat(settings, [Buffer.from('{"feeder": "north"}')], '-k', 'north');
      for (const codec of ['snappy', 'lz4', 'zstd'])
        sendWithKcat(settings, [encodeMessage('samples', compressible)], '-k', 'north', '-z', codec);
      await arrived(received, 3);
      expect(received).toEqual([compressible, compressible, compressible]);
      const [letter] = await until('the dead letter', () =>
        bus.deadLetters.list().then((list) => (list.length ? list : undefined)),
      );
      expect(letter).toMatchObject({
        topic: 'samples',
        key: 'north',
        reason: expect.stringContaining('does not decode as faultline.v1.Samples'),
      });
      expect(String(letter.payload)).toBe('{"feeder": "north"}');
    });

    it('arms no stream of timers while idle', async () => {
      const bus = await openBus(await kafkaSettings());
      await bus.publish('evidence', [indicator()]);
      let timers = 0;
      const hook = createHook({ init: (_id, type) => void (timers += Number(type === 'Timeout')) }).enable();
      await sleep(500);
      hook.disable();
      expect(timers).toBeLessThan(20);
    });

    describe('with TLS and SASL', () => {
      async function secureSettings(
        mechanism: NonNullable<KafkaSettings['sasl']>['mechanism'],
      ): Promise<KafkaSettings> {
        const { brokers, ca, ...user } = (await kafkaServer.up()).secure;
        return { ...(await kafkaSettings()), brokers, tls: { ca }, sasl: { mechanism, ...user } };
      }

      it.each(['plain', 'scram-sha-256', 'scram-sha-512'] as const)('works with %s', async (mechanism) => {
        const bus = await openBus(await secureSettings(mechanism));
        const received = await collect(bus, 'evidence', 'secure');
        await bus.publish('evidence', [indicator()]);
        await arrived(received, 1);
        expect(received).toEqual([indicator()]);
      });

      it('refuses to start with a wrong password or a certificate that it does not trust', async () => {
        const settings = await secureSettings('scram-sha-512');
        await expect(openBus({ ...settings, sasl: { ...settings.sasl!, password: 'wrong' } })).rejects.toThrow(
          /authentication failed/i,
        );
        await expect(openBus({ ...settings, tls: {} })).rejects.toThrow(/self-signed certificate/);
      });
    });

    it('reports a consumer that has stopped for good', async () => {
      const crashes: unknown[] = [];
      const settings = { ...(await kafkaSettings()), sessionTimeoutS: 0.5 };
      const bus = await openBus(settings, { ...QUIET, crashed: (_what, error) => crashes.push(error) });
      await collect(bus, 'samples', 'detector');
      await arrived(crashes, 1);
      expect(String(crashes[0])).toMatch(/session timeout/);
      expect(bus.problem()).toMatch(/has not joined/);
    });

    it('counts the lag of a consumer that is stuck, and says so until it moves', async () => {
      let lag = 0;
      const settings = { ...(await kafkaSettings()), requestTimeoutS: 2 };
      const bus = await openBus(settings, { ...QUIET, lag: (_topic, _group, messages) => (lag = messages) });
      let release!: () => void;
      const released = new Promise<void>((resolve) => (release = resolve));
      onTestFinished(() => release());
      await bus.subscribe({ topic: 'evidence', group: 'stuck', handle: () => released });
      for (const id of ['a', 'b', 'c']) await bus.publish('evidence', [indicator({ id })]);
      await until('the problem', () => bus.problem()?.endsWith('stuck.evidence is stuck, with 3 message(s) waiting'));
      expect(lag).toBe(3);
      release();
      await until('the recovery', () => !bus.problem() && lag === 0);
    });

    describe('counts the messages that were deleted before they were read', () => {
      async function setUp() {
        const settings = { ...(await kafkaSettings()), partitions: 1 };
        const [expired, seen]: [number[], string[]] = [[], []];
        const bus = await openBus(settings, { ...QUIET, expired: (_topic, _group, count) => expired.push(count) });
        const subscribe = (wait?: Promise<void>) =>
          bus.subscribe({
            topic: 'evidence',
            group: 'slow',
            async handle(messages) {
              seen.push(...messages.map(({ id }) => id));
              await wait;
            },
          });
        const publish = (...ids: string[]) =>
          bus.publish(
            'evidence',
            ids.map((id) => indicator({ id })),
          );
        const deleteBefore = (offset: string) =>
          withAdmin(settings, async (admin) => {
            const topic = topicName(settings, 'evidence');
            // This loads the topic's metadata, which kafkajs needs for deleting.
            await admin.fetchTopicOffsets(topic);
            await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset }] });
          });
        return { expired, seen, subscribe, publish, deleteBefore };
      }

      it('while the consumer was away', async () => {
        const { expired, seen, subscribe, publish, deleteBefore } = await setUp();
        const first = await subscribe();
        await publish('a');
        await arrived(seen, 1);
        await first.close();
        await publish('b', 'c', 'd');
        await deleteBefore('3');
        await subscribe();
        await arrived(seen, 2);
        expect([seen, expired]).toEqual([['a', 'd'], [2]]);
      });

      it('while it was busy', async () => {
        const { expired, seen, subscribe, publish, deleteBefore } = await setUp();
        let release!: () => void;
        await subscribe(new Promise((resolve) => (release = resolve)));
        onTestFinished(() => release());
        await publish('a');
        await arrived(seen, 1);
        await publish('b', 'c', 'd');
        await deleteBefore('3');
        release();
        await arrived(seen, 2);
        expect([seen, expired]).toEqual([['a', 'd'], [2]]);
      });
    });

    it('handles and reports a message with no key, or with that of another feeder', async () => {
      const settings = { ...(await kafkaSettings()), partitions: 1 };
      const keys: string[] = [];
      const bus = await openBus(settings, { ...QUIET, wrongKey: (_topic, key) => keys.push(key) });
      const received = await collect(bus, 'samples', 'detector');
      for (const key of [['-k', 'north'], [], ['-k', 'south']])
        sendWithKcat(settings, [encodeMessage('samples', block())], ...key);
      await arrived(received, 3);
      expect(keys).toEqual(['', 'south']);
    });

    it("takes a transaction's records once it is committed, and is not held up by its marker", async () => {
      const settings = { ...(await kafkaSettings()), partitions: 1 };
      const expired: number[] = [];
      const bus = await openBus(settings, { ...QUIET, expired: (_topic, _group, count) => expired.push(count) });
      const producer = createClient(settings).producer({ transactionalId: settings.prefix, retry: { retries: 50 } });
      onTestFinished(() => producer.disconnect());
      await producer.connect();
      for (const outcome of ['commit', 'abort'] as const) {
        const transaction = await producer.transaction();
        const value = Buffer.from(encodeMessage('state', EXAMPLES.state[outcome === 'commit' ? 0 : 1]));
        await transaction.send({ topic: topicName(settings, 'state'), messages: [{ key: outcome, value }] });
        await transaction[outcome]();
      }
      const received = await collect(bus, 'state');
      await bus.publish('state', [EXAMPLES.state[0]]);
      await arrived(received, 2);
      expect([received, expired]).toEqual([[EXAMPLES.state[0], EXAMPLES.state[0]], []]);
    });

    describe('with topics that were made beforehand', () => {
      async function withTopic(topic: 'samples' | 'state', config: Record<string, string> = {}) {
        const settings = await kafkaSettings();
        const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
        const topics = [{ topic: topicName(settings, topic), numPartitions: 1, configEntries }];
        await withAdmin(settings, (admin) => admin.createTopics({ topics, waitForLeaders: false }));
        return settings;
      }

      it('reads what librdkafka and the Java client compress with each codec', async () => {
        const settings = await withTopic('samples');
        const bus = await openBus(settings);
        const received = await collect(bus, 'samples', 'detector');
        // Longer than one block of any codec, with a part that compresses and a part that does not.
        const VA = Float32Array.from({ length: 60_000 }, (_, index) => Math.sin(index < 30_000 ? index % 400 : index));
        const values = [block({ channels: { VA } }), block()].map((message) => encodeMessage('samples', message));
        const codecs = ['gzip', 'snappy', 'lz4', 'zstd'];
        for (const codec of codecs) sendWithKcat(settings, values, '-z', codec);
        const producer = java(
          128,
          JAVA_PRODUCER,
          settings.brokers[0],
          topicName(settings, 'samples'),
          ...saved(values),
        );
        expect(await producer.exit(), producer.output).toBe(0);
        await arrived(received, 16);
        const digest = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');
        expect(received.map((message) => digest(encodeMessage('samples', message)))).toEqual(
          [...codecs, ...codecs].flatMap(() => values.map(digest)),
        );
      });

      it('goes on past a batch that unpacks to too much, and past many that nearly do', async () => {
        const settings = await withTopic('samples');
        const bus = await openBus(settings);
        const large = ['-z', 'zstd', '-X', 'message.max.bytes=30000000'];
        const nearly = encodeMessage('samples', block({ channels: { VA: new Float32Array(3_900_000) } }));
        sendWithKcat(settings, [new Uint8Array(17 * 2 ** 20)], ...large);
        sendWithKcat(
          settings,
          Array.from({ length: 5 }, () => nearly),
          ...large,
        );
        sendWithKcat(settings, [encodeMessage('samples', block())]);
        const batchSizes: number[] = [];
        await bus.subscribe({
          topic: 'samples',
          group: 'detector',
          handle: async ({ length }) => void batchSizes.push(length),
        });
        await until('the rest', () => batchSizes.reduce((sum, size) => sum + size, 0) === 6);
        expect(batchSizes).toEqual([4, 2]);
        expect((await bus.deadLetters.list()).map(({ reason }) => reason)).toEqual([
          'a batch of 1 record(s) cannot be read: zstd: it unpacks to more than 16 MiB',
        ]);
      });

      it('says what is wrong with them, and finds nothing wrong with its own', async () => {
        const settings = await withTopic('state', { 'message.timestamp.type': 'LogAppendTime' });
        await openBus(settings);
        const warnings: string[] = [];
        await openBus(settings, { ...QUIET, warning: (what) => warnings.push(what) });
        expect(warnings).toEqual([
          `${settings.prefix}.v1.state has cleanup.policy=delete, so switch positions and calibrations expire; set it to compact`,
        ]);
      });
    });

    it("refuses to start, with the broker's reason, when a topic cannot be created", async () => {
      await expect(openBus({ ...(await kafkaSettings()), replicas: 3 })).rejects.toThrow(
        /the topic \S+ cannot be created: .*only 1 broker.*INVALID_REPLICATION_FACTOR/,
      );
    });
  },
);
