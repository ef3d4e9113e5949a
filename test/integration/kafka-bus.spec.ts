import { createHook } from 'node:async_hooks';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { KafkaSettings } from '#config';
import { type Consumer, KafkaBus, encodeMessage, topicName } from '#messaging';
import { createClient } from '../../libs/messaging/src/kafka/client.js';
import { QUIET, arrived, busContract, collect } from '../support/bus-contract.js';
import { block, indicator } from '../support/messages.js';
import { until } from '../support/processes.js';
import { describeWith, program } from '../support/requirement.js';
import { KAFKA, kafkaServer, kafkaSettings } from '../support/services.js';
import { temporaryFolder } from '../support/temporary.js';

async function openBus(settings: KafkaSettings, observer = QUIET): Promise<KafkaBus> {
  const bus = await new KafkaBus(settings, observer).open();
  onTestFinished(() => bus.close());
  return bus;
}

function sendWithKcat(settings: KafkaSettings, value: Uint8Array, ...flags: string[]): void {
  const target = [
    '-b',
    settings.brokers[0],
    '-t',
    topicName(settings, 'samples'),
    '-k',
    'north',
    '-X',
    'partitioner=murmur2_random',
  ];
  const file = join(temporaryFolder(), 'value');
  writeFileSync(file, value);
  execFileSync('kcat', ['-P', ...target, ...flags, file]);
}

describeWith([KAFKA, program('kcat')], 'the bus on a real Kafka broker', () => {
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
    sendWithKcat(settings, Buffer.from('{"feeder": "north"}'));
    for (const codec of ['snappy', 'lz4', 'zstd'])
      sendWithKcat(settings, encodeMessage('samples', compressible), '-z', codec);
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
    async function secureSettings(mechanism: NonNullable<KafkaSettings['sasl']>['mechanism']): Promise<KafkaSettings> {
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
    const settings = await kafkaSettings();
    const admin = createClient(settings).admin();
    // A topic made by hand keeps a producer's codec, which kafkajs cannot read.
    await admin.createTopics({
      topics: [{ topic: topicName(settings, 'samples'), numPartitions: 1 }],
      waitForLeaders: false,
    });
    await admin.disconnect();
    const crashes: unknown[] = [];
    const bus = await openBus(settings, { ...QUIET, crashed: (_what, error) => crashes.push(error) });
    await collect(bus, 'samples', 'detector');
    sendWithKcat(settings, new Uint8Array(5000), '-z', 'snappy');
    await arrived(crashes, 1);
    expect(String(crashes[0])).toMatch(/Snappy/);
    expect(bus.problem()).toMatch(/has not joined/);
  });
});
