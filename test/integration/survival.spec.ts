// `npm run test:survival` adds the storm and makes the outages long.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach, expect, it, onTestFailed } from 'vitest';
import type { SampleBlock } from '#domain';
import type { Served } from '../support/cluster.js';
import { APPS, FAULT_STEP, FaultDrill, LONG, expectAllSurvived } from '../support/fault-drill.js';
import { BLOCK_S } from '../support/known-faults.js';
import { PATIENCE_MS, until } from '../support/processes.js';
import { describeWith } from '../support/requirement.js';
import { INFLUX, KAFKA, influxServer, kafkaServer, kafkaSettings } from '../support/services.js';

describeWith([KAFKA, INFLUX], 'each fault is stored once, at its undisturbed place, and alerted', () => {
  const drill = new FaultDrill();
  const { apps, runs } = drill;

  beforeAll(async () => drill.start({ ...(await kafkaSettings()), partitions: 4 }));
  beforeEach(() => onTestFailed(() => console.error(drill.cluster.logs)));
  afterAll(() => Promise.all([drill.remove(), kafkaServer.up(), influxServer.up()]));

  async function inRealTime(steps: SampleBlock[][]): Promise<void> {
    for (let step = 0; step < steps.length; step += 5)
      await Promise.all([drill.toKafka(steps.slice(step, step + 5).flat()), sleep(5000 * BLOCK_S)]);
  }

  it('with nothing in the way', async () => {
    for (const { distanceM, toleranceM, undisturbed } of drill.faults)
      expect(Math.abs(undisturbed.location!.distanceM - distanceM)).toBeLessThan(toleranceM);
    const { before, after } = drill.streams();
    await drill.toKafka([...before, ...after].flat());
    await expectAllSurvived(drill);
  });

  it('with samples duplicated, late and out of order', async () => {
    const { before, after } = drill.streams();
    const steps = [
      ...before.slice(0, FAULT_STEP),
      ...[...before.slice(FAULT_STEP).flat(), ...after.flat()].map((block) => [block]),
    ];
    const disordered = steps.flatMap((blocks, index) => {
      const delay = index < 5 ? 0 : (index * 7) % (index < FAULT_STEP ? 4 : 23);
      return [{ blocks, at: index + delay }, ...(index % 3 === 0 ? [{ blocks, at: index + 30 }] : [])];
    });
    await drill.toKafka(disordered.sort((a, b) => a.at - b.at).flatMap(({ blocks }) => blocks));
    await expectAllSurvived(drill);
  });

  it.each(APPS)('with the %s killed in the middle', async (app) => {
    const { before, after } = drill.streams();
    const send = (blocks: SampleBlock[]) => (app === 'gateway' ? drill.toGateway(blocks) : drill.toKafka(blocks));
    // Only at real speed does the detector's commit leave the start of the stream behind.
    await (app === 'detector' ? inRealTime(before) : send(before.flat()));
    await sleep(app === 'detector' || app === 'locator' ? 1500 : 100);
    await apps[app].exit('SIGKILL');
    [apps[app]] = await Promise.all([drill.cluster.serve(app), app !== 'gateway' && send(after.flat())]);
    if (app === 'gateway') await send(after.flat());
    await expectAllSurvived(drill);
  });

  it('with a second detector and locator joining and leaving', async () => {
    const [first, second] = [drill.streams(8), drill.streams(8)];
    await drill.toKafka(first.before.flat());
    const joined = await Promise.all([drill.cluster.serve('detector'), drill.cluster.serve('locator')]);
    await drill.toKafka([...first.after, ...second.before].flat());
    await until(
      'both to do work',
      async () => (await joined[0].metric('captures_total')) && joined[1].metric('event_revisions_total'),
    );
    expect(await Promise.all(joined.map((app) => app.exit('SIGTERM')))).toEqual([0, 0]);
    await drill.toKafka(second.after.flat());
    await expectAllSurvived(drill);
  });

  it('with InfluxDB down', async () => {
    const { before, after } = drill.streams();
    await influxServer.down();
    await drill.toKafka([...before, ...after].flat());
    await until('the historian to notice', async () => (await fetch(`${apps.historian.url}/readyz`)).status === 503);
    await sleep(LONG ? 60_000 : 1000);
    await influxServer.up();
    await expectAllSurvived(drill);
    const trend = {
      feederId: runs.at(-1)!.feederId,
      monitorId: 'SUB',
      quantity: 'positive',
      fromNs: 0n,
      toNs: 2n ** 62n,
    } as const;
    await expect
      .poll(async () => (await drill.series.trends(trend)).length, { timeout: PATIENCE_MS })
      .toBeGreaterThanOrEqual(3);
  });

  it('with the broker restarted', async () => {
    const { before, after } = drill.streams();
    await drill.toKafka(before.flat());
    await kafkaServer.down();
    await drill.toGateway(after.flat());
    expect(await apps.gateway.metric('gateway_spool_bytes')).toBeGreaterThan(0);
    await sleep(LONG ? 30_000 : 0);
    await kafkaServer.up();
    await expectAllSurvived(drill);
  });

  // How far detection falls behind the clock meanwhile is for the benchmark to say.
  it.runIf(LONG)('with 200 faults in a second, whose detection does not wait for their location', async () => {
    const { before, after } = drill.streams(200);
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
    await expectAllSurvived(drill);
  });

  it('and nothing went to the dead letters', async () => {
    expect(await drill.bus.deadLetters.list()).toEqual([]);
    await expectAllSurvived(drill);
  });
});
