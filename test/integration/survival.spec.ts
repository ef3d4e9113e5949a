// `npm run test:survival` adds the storm and makes the outages long.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach, expect, it, onTestFailed } from 'vitest';
import type { SampleBlock } from '#domain';
import { KafkaBus, encodeBatch } from '#messaging';
import { InfluxTimeSeries } from '#storage';
import { QUIET } from '../support/bus-contract.js';
import { Cluster, type Served } from '../support/cluster.js';
import { BLOCK_S, DETECTOR, FAULT_AT_S, type KnownFault, MODEL, knownFaults } from '../support/known-faults.js';
import { PATIENCE_MS, until } from '../support/processes.js';
import { describeWith } from '../support/requirement.js';
import { INFLUX, KAFKA, influxServer, influxSettings, kafkaServer, kafkaSettings } from '../support/services.js';

const LONG = process.env.SURVIVAL === 'long';
const APPS = ['gateway', 'detector', 'locator', 'historian', 'console'] as const;
const FAULT_STEP = FAULT_AT_S / BLOCK_S;
/** How far into its fault each feeder is when the trouble comes: before the first capture, after it, after the trip. */
const STEPS_INTO_FAULT = [1, 3, 5, 9];

interface Run {
  feederId: string;
  fault: KnownFault;
}

describeWith([KAFKA, INFLUX], 'each fault is stored once, at its undisturbed place, and alerted', () => {
  const apps = {} as Record<(typeof APPS)[number], Served>;
  const notices: any[] = [];
  const runs: Run[] = [];
  const receiver = createServer((request, response) => {
    void json(request).then(
      (message: any) => notices.push(...(message.alerts ?? [message])) && response.end(),
      () => {},
    );
  });
  let faults: KnownFault[];
  let cluster: Cluster;
  let bus: KafkaBus;
  let series: InfluxTimeSeries;

  beforeAll(async () => {
    const [kafka, influx] = await Promise.all([
      kafkaSettings(),
      influxSettings(),
      once(receiver.listen(0, '127.0.0.1'), 'listening'),
    ]);
    const url = `http://127.0.0.1:${(receiver.address() as any).port}`;
    cluster = new Cluster(
      {
        kafka: { ...kafka, partitions: 4 },
        influx,
        // The streams stand still while a process starts, which on a busy machine takes longer than the default.
        detector: { ...DETECTOR, silenceS: 600 },
        alerts: {
          channels: [{ name: 'desk', type: 'webhook', url, secret: 'only-for-this-test', digestEveryS: 1 }],
          routes: [{ channels: ['desk'], kinds: ['fault'] }],
        },
        feeders: Array.from({ length: 300 }, (_, index) => ({ id: `f${index}`, model: 'feeder.dss' })),
      },
      { 'feeder.dss': MODEL },
    );
    bus = await new KafkaBus({ ...kafka, partitions: 4 }, QUIET).open();
    series = new InfluxTimeSeries(influx);
    faults = knownFaults();
    await Promise.all(APPS.map(async (app) => (apps[app] = await cluster.serve(app))));
  });
  beforeEach(() => onTestFailed(() => console.error(cluster.logs)));
  afterAll(async () => {
    receiver.close().closeAllConnections();
    await Promise.all([cluster.remove(), bus.close(), kafkaServer.up(), influxServer.up()]);
  });

  /** Streams for feeders that have had no fault yet, cut where the trouble comes. */
  function streams(count = 4): { before: SampleBlock[][]; after: SampleBlock[][] } {
    const [before, after]: SampleBlock[][][] = [[], []];
    for (let index = 0; index < count; index++) {
      const run = { feederId: `f${runs.length}`, fault: faults[index % 4] };
      const cut = FAULT_STEP + STEPS_INTO_FAULT[index % 4];
      runs.push(run);
      run.fault
        .steps(run.feederId)
        .forEach((blocks, step) => ((step < cut ? before : after)[step] ??= []).push(...blocks));
    }
    return { before, after: after.filter(Boolean) };
  }

  const toKafka = (blocks: SampleBlock[]) =>
    until('Kafka to take samples', () =>
      bus.publish('samples', blocks).then(
        () => true,
        () => false,
      ),
    );

  async function toGateway(blocks: SampleBlock[]): Promise<void> {
    const request = {
      method: 'POST',
      headers: { 'content-type': 'application/x-protobuf' },
      body: encodeBatch('samples', blocks),
    };
    expect((await fetch(`${apps.gateway.url}/api/v1/ingest/samples`, request)).status).toBe(202);
  }

  async function inRealTime(steps: SampleBlock[][]): Promise<void> {
    for (let step = 0; step < steps.length; step += 5)
      await Promise.all([toKafka(steps.slice(step, step + 5).flat()), sleep(5000 * BLOCK_S)]);
  }

  async function outcomeOf({ feederId, fault }: Run) {
    const { events } = await apps.console.get(`/api/v1/events?feeder=${feederId}`);
    const points = await series.events({ feederId, fromNs: 0n, toNs: 2n ** 62n });
    const isUndisturbed = ({ location }) => Math.abs(location?.distanceM - fault.undisturbed.location!.distanceM) < 1;
    const alerted = new Set(notices.filter(({ feeder }) => feeder.id === feederId).map(({ eventId }) => eventId));
    return {
      feederId,
      console: events.map((event) => [event.type, event.monitors.length, isUndisturbed(event)]),
      influx: points.map((point) => [
        point.id === events[0]?.id,
        point.revision === events[0]?.revision,
        isUndisturbed(point),
      ]),
      alerts: [...alerted].map((eventId) => eventId === events[0]?.id),
    };
  }

  /** Of all the runs so far, since later trouble must not double an earlier fault either. */
  async function expectAllSurvived(): Promise<void> {
    const expected = runs.map(({ feederId, fault: { undisturbed } }) => ({
      feederId,
      console: [[undisturbed.type, undisturbed.monitors.length, true]],
      influx: [[true, true, true]],
      alerts: [true],
    }));
    await expect
      .poll(() => Promise.all(runs.map(outcomeOf)), { timeout: PATIENCE_MS, interval: 3 * runs.length + 200 })
      .toEqual(expected);
  }

  it('with nothing in the way', async () => {
    for (const { distanceM, toleranceM, undisturbed } of faults)
      expect(Math.abs(undisturbed.location!.distanceM - distanceM)).toBeLessThan(toleranceM);
    const { before, after } = streams();
    await toKafka([...before, ...after].flat());
    await expectAllSurvived();
  });

  it('with samples duplicated, late and out of order', async () => {
    const { before, after } = streams();
    const steps = [
      ...before.slice(0, FAULT_STEP),
      ...[...before.slice(FAULT_STEP).flat(), ...after.flat()].map((block) => [block]),
    ];
    const disordered = steps.flatMap((blocks, index) => {
      const delay = index < 5 ? 0 : (index * 7) % (index < FAULT_STEP ? 4 : 23);
      return [{ blocks, at: index + delay }, ...(index % 3 === 0 ? [{ blocks, at: index + 30 }] : [])];
    });
    await toKafka(disordered.sort((a, b) => a.at - b.at).flatMap(({ blocks }) => blocks));
    await expectAllSurvived();
  });

  it.each(APPS)('with the %s killed in the middle', async (app) => {
    const { before, after } = streams();
    const send = app === 'gateway' ? toGateway : toKafka;
    // Only at real speed does the detector's commit leave the start of the stream behind.
    await (app === 'detector' ? inRealTime(before) : send(before.flat()));
    await sleep(app === 'detector' || app === 'locator' ? 1500 : 100);
    await apps[app].exit('SIGKILL');
    [apps[app]] = await Promise.all([cluster.serve(app), app !== 'gateway' && send(after.flat())]);
    if (app === 'gateway') await send(after.flat());
    await expectAllSurvived();
  });

  it('with a second detector and locator joining and leaving', async () => {
    const [first, second] = [streams(8), streams(8)];
    await toKafka(first.before.flat());
    const joined = await Promise.all([cluster.serve('detector'), cluster.serve('locator')]);
    await toKafka([...first.after, ...second.before].flat());
    await until(
      'both to do work',
      async () => (await joined[0].metric('captures_total')) && joined[1].metric('event_revisions_total'),
    );
    expect(await Promise.all(joined.map((app) => app.exit('SIGTERM')))).toEqual([0, 0]);
    await toKafka(second.after.flat());
    await expectAllSurvived();
  });

  it('with InfluxDB down', async () => {
    const { before, after } = streams();
    await influxServer.down();
    await toKafka([...before, ...after].flat());
    await until('the historian to notice', async () => (await fetch(`${apps.historian.url}/readyz`)).status === 503);
    await sleep(LONG ? 60_000 : 1000);
    await influxServer.up();
    await expectAllSurvived();
    const trend = {
      feederId: runs.at(-1)!.feederId,
      monitorId: 'SUB',
      quantity: 'positive',
      fromNs: 0n,
      toNs: 2n ** 62n,
    } as const;
    await expect
      .poll(async () => (await series.trends(trend)).length, { timeout: PATIENCE_MS })
      .toBeGreaterThanOrEqual(3);
  });

  it('with the broker restarted', async () => {
    const { before, after } = streams();
    await toKafka(before.flat());
    await kafkaServer.down();
    await toGateway(after.flat());
    expect(await apps.gateway.metric('gateway_spool_bytes')).toBeGreaterThan(0);
    await sleep(LONG ? 30_000 : 0);
    await kafkaServer.up();
    await expectAllSurvived();
  });

  // How far detection falls behind the clock meanwhile is for the benchmark to say.
  it.runIf(LONG)('with 200 faults in a second, whose detection does not wait for their location', async () => {
    const { before, after } = streams(200);
    const steps = [...before.slice(FAULT_STEP - 50), ...after];
    const handled = (app: Served, topic: string) => app.metric(`messages_handled_total{topic="${topic}"`);
    const progress = async () => ({
      samples: await handled(apps.detector, 'samples'),
      captures: await apps.detector.metric('captures_total'),
      located: await handled(apps.locator, 'evidence'),
    });
    const start = await progress();
    await inRealTime(steps);
    await until('the detector', async () => (await progress()).samples >= start.samples + steps.flat().length);
    const { captures, located } = await progress();
    expect(captures - start.captures).toBeGreaterThanOrEqual(400);
    expect(located - start.located).toBeLessThan(captures - start.captures);
    await expectAllSurvived();
  });

  it('and nothing went to the dead letters', async () => {
    expect(await bus.deadLetters.list()).toEqual([]);
    await expectAllSurvived();
  });
});
