import { expect, it, onTestFailed, onTestFinished } from 'vitest';
import { addSeconds } from '#domain';
import { KafkaBus, encodeBatch } from '#messaging';
import { QUIET, collect } from '../support/bus-contract.js';
import { SOME_SECOND_NS, balancedWaveform } from '../support/captures.js';
import { Cluster } from '../support/cluster.js';
import { FORKED_FEEDER } from '../support/gateway.js';
import { until } from '../support/processes.js';
import { describeWith } from '../support/requirement.js';
import { KAFKA, kafkaServer, kafkaSettings } from '../support/services.js';

const startOf = (number: number) => addSeconds(SOME_SECOND_NS, number);

describeWith([KAFKA], 'the spool', () => {
  it('loses nothing that it accepted, through an outage of Kafka and a kill of the gateway', async () => {
    const kafka = await kafkaSettings();
    const feeders = [{ id: 'north', model: 'fork.dss' }];
    const cluster = new Cluster({ kafka, feeders, gateway: { spoolMiB: 1 } }, { 'fork.dss': FORKED_FEEDER });
    onTestFailed(() => console.error(cluster.logs));
    onTestFinished(() => cluster.remove());
    let gateway = await cluster.serve('gateway');
    const post = (number: number) => {
      const block = { feederId: 'north', monitorId: 'head', ...balancedWaveform(4800, 1, startOf(number)) };
      return fetch(`${gateway.url}/api/v1/ingest/samples`, {
        method: 'POST',
        body: Buffer.from(encodeBatch('samples', [block])),
      });
    };
    const spooledBytes = () => gateway.metric('gateway_spool_bytes');
    expect((await post(0)).status).toBe(202);

    await kafkaServer.down();
    try {
      for (let number = 1; number <= 8; number++) expect((await post(number)).status).toBe(202);
      expect(await (await post(9)).json()).toEqual({ error: expect.stringContaining('the spool is full') });
      const held = await spooledBytes();
      expect(held).toBeGreaterThan(8 * 115_200);
      await gateway.exit('SIGKILL');
      // Without Kafka it is not ready, but it accepts.
      gateway = await cluster.serve('gateway', 'listening');
      expect(await spooledBytes()).toBe(held);
    } finally {
      await kafkaServer.up();
    }
    await until('room in the spool', async () => (await post(9)).ok);
    await until('an empty spool', async () => (await spooledBytes()) === 0);

    const bus = await new KafkaBus(kafka, QUIET).open();
    onTestFinished(() => bus.close());
    const received = await collect(bus, 'samples', 'reader');
    const starts = () => [...new Set(received.map((block: any) => block.startNs))];
    await until('all ten blocks', () => starts().length === 10);
    expect(starts()).toEqual(Array.from({ length: 10 }, (_, number) => startOf(number)));
  });
});
