import { join } from 'node:path';
import { expect, it, onTestFailed, onTestFinished } from 'vitest';
import { ConsoleModule } from '#apps/console';
import { DetectorModule } from '#apps/detector';
import { GatewayModule } from '#apps/gateway';
import { HistorianModule } from '#apps/historian';
import { LocatorModule } from '#apps/locator';
import { type Config, loadConfig } from '#config';
import { forgetOffsets } from '#messaging';
import { type AppModule, CONFIG, startService } from '#runtime';
import { InfluxTimeSeries, backUp } from '#storage';
import { Cluster } from '../support/cluster.js';
import { call, follow, startConsole, streamFault } from '../support/console.js';
import { DETECTOR, MODEL } from '../support/known-faults.js';
import { capture } from '../support/messages.js';
import { until } from '../support/processes.js';
import { startWebhook } from '../support/receivers.js';
import { describeWith } from '../support/requirement.js';
import { demoNetwork, TOWN, worseningJoint } from '../support/strikes.js';
import { INFLUX, KAFKA, influxSettings, kafkaSettings } from '../support/services.js';

const FEEDER = `=1+1,<b a="c">'; --`;
const ALWAYS = { fromNs: 0n, toNs: 2n ** 62n };

describeWith([KAFKA, INFLUX], 'the console as a process of its own, on Kafka and InfluxDB', () => {
  it('shows, alerts and charts a fault whose feeder has markup for a name, and regains it and the work on it after a restore', async () => {
    const [kafka, influx, hook] = await Promise.all([kafkaSettings(), influxSettings(), startWebhook()]);
    const feeders = [{ id: FEEDER, model: 'feeder.dss' }];
    const alerts = { channels: [hook.channel], routes: [{ channels: ['hook'], kinds: ['fault' as const] }] };
    const cluster = new Cluster({ kafka, influx, feeders, alerts, detector: DETECTOR }, { 'feeder.dss': MODEL });
    onTestFinished(() => cluster.remove());
    onTestFailed(() => console.error(cluster.logs));
    // What feeds the console runs in this process, since another would take seconds to load.
    const config = await loadConfig(cluster.file, { environment: { FAULTLINE_LOG_LEVEL: 'silent' } });
    const start = async (data: string, ...apps: AppModule[]) => {
      const service = await startService({ ...config, data }, apps);
      onTestFinished(() => service.close());
      await until('readiness', async () => (await call(service.url, '/readyz')).status === 200);
      return service;
    };
    const [pipeline, served] = await Promise.all([
      start(join(cluster.folder, 'pipeline'), GatewayModule, DetectorModule, LocatorModule, HistorianModule),
      cluster.serve('console'),
    ]);

    const backup = join(cluster.folder, 'backup');
    await backUp(config.data, backup);

    const { events } = await follow(served.url);
    await streamFault(pipeline.url, FEEDER);
    const { data: event } = await until('the event', () => events.find(({ data }) => data.monitors?.length === 2));
    expect(event).toMatchObject({ feederId: FEEDER, type: 'AG', status: 'open', location: { line: 'near' } });
    expect(await until('the alert', () => hook.messages[0])).toMatchObject({ id: event.id, state: 'raised' });
    const path = `/api/v1/events/${event.id}`;
    expect((await served.get(`${path}/evidence`)).captures).toHaveLength(2);

    const trends = `/api/v1/feeders/${encodeURIComponent(FEEDER)}/trends?from=2000-01-01T00:00:00Z&to=2100-01-01T00:00:00Z`;
    await until('the trend', async () => (await served.get(trends)).points?.length);
    const stored = await until(
      'the point',
      async () => (await new InfluxTimeSeries(influx).events({ feederId: FEEDER, ...ALWAYS }))[0],
    );
    expect(stored).toMatchObject({ id: event.id, feederId: FEEDER });

    await call(served.url, `${path}/actions`, { body: { action: 'close', text: 'A branch on the line' } });
    await until('the action to pass through Kafka', () =>
      served.metric('messages_handled_total{topic="control",group="console"'),
    );
    expect(await served.get(path)).toMatchObject({ status: 'closed', actions: [{ text: 'A branch on the line' }] });
    await pipeline.close();

    const feeder = `/api/v1/feeders/${encodeURIComponent(FEEDER)}`;
    const strikes = async () => (await served.get(`${feeder}/strikes`)).strikes;
    expect(await until('the strike', async () => (await strikes())[0])).toMatchObject({ eventId: event.id });
    const handled = (topic: string, group: string) =>
      served.metric(`messages_handled_total{topic="${topic}",group="${group}"`);
    const [controls, faults] = [
      await handled('control', 'console-calibration'),
      await handled('events', 'console-spots'),
    ];
    expect(
      (await call(served.url, `${feeder}/calibration/versions`, { body: { restore: 0 } })).json.versions,
    ).toHaveLength(1);
    await until('the calibration to pass', async () => (await handled('control', 'console-calibration')) > controls);
    await call(served.url, `${feeder}/relocations`, { body: {} });
    await until('the new revision to pass', async () => (await handled('events', 'console-spots')) > faults);
    await until('the new revision', async () => (await served.get(path)).calibrationVersion === 1);
    expect(await strikes()).toHaveLength(1);
    expect(await served.exit('SIGTERM')).toBe(0);

    expect(await cluster.run('restore', backup)).toMatchObject({ code: 0 });
    const restored = await start(config.data, ConsoleModule);
    await until('the event and its work', async () => (await call(restored.url, path)).json.status === 'closed');
    expect((await call(restored.url, `${path}/evidence`)).json.captures).toHaveLength(2);
    await until('its strike', async () => (await call(restored.url, `${feeder}/strikes`)).json.strikes.length === 1);
    await until('the calibration', async () => (await call(restored.url, `${feeder}/calibration`)).json.versions[0]);
  });
});

describeWith([KAFKA], 'a console on Kafka', () => {
  it('tells of a detector that is absent and a locator that is stuck, and is rebuilt with its repairs', async () => {
    const settings = { kafka: await kafkaSettings(), feeders: TOWN.feeders, console: { delayAlarmAfterS: 2 } };
    const first = await startConsole(settings, { model: TOWN.model });
    let resume = () => {};
    const hang = new Promise<void>((done) => (resume = done));
    onTestFinished(resume);
    await first.bus.subscribe({ topic: 'evidence', group: 'locator', handle: () => hang });
    await first.bus.publish('evidence', [capture()]);
    await first.bus.publish('events', worseningJoint(await demoNetwork('town')));
    const problems = async () => (await call(first.url, '/readyz')).json.problems ?? {};
    await until('the stuck locator', async () => /locator is stuck/.test((await problems())['locator-progress']));
    expect((await first.get('feeders')).problems).toContainEqual(expect.stringMatching(/^No detector is running/));
    resume();
    await first.bus.subscribe({ topic: 'samples', group: 'detector', handle: async () => {} });
    await until('readiness', async () => Object.keys(await problems()).length === 0);

    const { id } = await until('the alarm', async () => (await first.get('alarms')).alarms[0]);
    await first.api(`spots/${id}/repair`, { method: 'PUT' });
    const progress = () => first.bus.progress('control', 'console-replication');
    await until('the repair on its topic', async () => (await progress())!.partitions[0].end > 0);
    const { kafka } = first.app.get<Config>(CONFIG);
    await first.close();
    await forgetOffsets(kafka!, 'console');
    const rebuilt = await startConsole(settings, { model: TOWN.model });
    await until('the repair', async () => (await rebuilt.get('spots')).spots[0]?.status === 'repaired');
  });
});
