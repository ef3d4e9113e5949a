import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { afterAll, beforeAll, beforeEach, expect, it, onTestFailed, onTestFinished } from 'vitest';
import type { ConfigInput } from '#config';
import { CURRENT_CHANNELS, NS_PER_MS, VOLTAGE_CHANNELS, addSeconds, formatTime, secondsBetween } from '#domain';
import { describePmu, encodeSampledValues } from '#formats';
import { SOME_SECOND_NS, pcapOf } from '../support/captures.js';
import { Cluster, type Served } from '../support/cluster.js';
import { faultline } from '../support/command.js';
import { startFakePmu } from '../support/fake-pmu.js';
import { FORKED_FEEDER } from '../support/gateway.js';
import { MOSQUITTO, type Mosquitto, startMosquitto } from '../support/mosquitto.js';
import { until } from '../support/processes.js';
import { describeWith } from '../support/requirement.js';
import { dropRecord, pmuFramesOf, simulateEastFault } from '../support/simulated-devices.js';

const TRUE_DISTANCE_M = 6000;
const INJECTOR = 'New Isource.unit bus1=sub amps=0\nNew Monitor.unit element=Isource.unit terminal=1';
const FAR_END = 'New Monitor.far element=Line.east terminal=2';

describeWith([MOSQUITTO], 'from a device to a located fault, in the built product', () => {
  let broker: Mosquitto;
  let cluster: Cluster | undefined;
  let served: Served;

  beforeAll(async () => {
    broker = await startMosquitto();
  });
  afterAll(() => broker.stop());
  beforeEach(() => onTestFailed(() => console.error(cluster?.logs)));

  function configure(config: ConfigInput): Cluster {
    const made = new Cluster(config, { 'fork.dss': FORKED_FEEDER, 'injected.dss': FORKED_FEEDER + INJECTOR });
    onTestFinished(() => made.remove());
    return (cluster = made);
  }
  const events = async (feeder = 'fork'): Promise<any[]> =>
    (await served.get(`/api/v1/events?feeder=${feeder}`)).events;
  const eventWhere = (what: string, holds: (event: any) => unknown, feeder?: string) =>
    until(what, async () => (await events(feeder)).find(holds));
  const logged = (text: string) => served.until(text, () => served.output.includes(text));
  const located = (feeder?: string) => eventWhere('a located fault', ({ location }) => location, feeder);
  const expectTheFault = (event: any, withinM: number) => {
    expect(event).toMatchObject({ kind: 'fault', type: 'BG' });
    expect(Math.abs(event.location.distanceM - TRUE_DISTANCE_M)).toBeLessThan(withinM);
  };

  /** Through C37.118, past frames with wild times. The injecting unit is then asked for a pulse. */
  async function locateByPmu(pmu: Awaited<ReturnType<typeof startFakePmu>>): Promise<void> {
    const unit = await connectAsync(broker.url);
    onTestFinished(() => unit.endAsync(true));
    const requests: unknown[] = [];
    unit.on('message', (_topic, payload) => requests.push(JSON.parse(payload.toString())));
    await unit.subscribeAsync('faultline/pulses/north/unit');
    await pmu.started();

    // Only a fault of the last minute asks for a pulse.
    const { record } = simulateEastFault(Math.floor(secondsBetween(SOME_SECOND_NS, BigInt(Date.now()) * NS_PER_MS)));
    const framesFrom = (afterS: number) =>
      pmuFramesOf({ ...record, startNs: addSeconds(record.startNs, afterS) }, pmu.configuration);
    const frames = framesFrom(0);
    [...frames.slice(0, 3), framesFrom(-5e6)[0], framesFrom(5e6)[0], ...frames.slice(3)].forEach(pmu.send);
    expectTheFault(await located('north'), 100);
    expect(await until('the request', () => requests[0])).toMatchObject({ feeder: 'north', monitor: 'unit' });
  }

  /** Through piped Sampled Values. An indicator on MQTT then settles the branch. */
  async function locateByMergingUnit(pipe: string): Promise<void> {
    const { record, inceptionNs } = simulateEastFault();
    await writeFile(pipe, pcapOf(encodeSampledValues(record, 'head')));
    const first = await located();
    expectTheFault(first, 50);
    expect(first.location.probability).toBeLessThan(0.7);

    const indicator = await connectAsync(broker.url);
    const report = { line: 'east', tripped: true, time: formatTime(addSeconds(inceptionNs, 3)) };
    await indicator.publishAsync('faultline/reports/fork', JSON.stringify(report), { qos: 1 });
    await indicator.endAsync();
    const revised = await eventWhere('a surer answer', ({ location }) => location?.probability > 0.85);
    expect(revised).toMatchObject({ id: first.id, location: { line: 'east' } });
    expect(revised.revision).toBeGreaterThan(first.revision);
    expect(await events()).toHaveLength(1);
  }

  /** Through the folder, by the switch positions of each time, across a kill. */
  async function locateAfterSwitching(product: Cluster, inbox: string, earlierId: string): Promise<void> {
    // For an hour the east branch is fed from its far end, so that the same place lies 8 km of line away.
    const backFed = [
      { line: 'tie', closed: true },
      { line: 'east_switch', closed: false },
    ];
    const at = (afterS: number) => formatTime(addSeconds(SOME_SECOND_NS, afterS));
    const reports = backFed.flatMap(({ line, closed }) => [
      { line, closed, time: at(3600) },
      { line, closed: !closed, time: at(7200) },
    ]);
    await fetch(`${served.url}/api/v1/ingest/reports`, { method: 'POST', body: JSON.stringify(reports) });
    await served.exit('SIGKILL');

    dropRecord(inbox, 'during', simulateEastFault(5000, backFed).record, 'HEAD');
    served = await product.serve();
    const during = await eventWhere('the late fault', ({ id, location }) => id !== earlierId && location);
    expect(during.location.line).toBe('east');
    expect(Math.abs(during.location.offsetM - 3000)).toBeLessThan(50);
    expect((await events()).map(({ id }) => id)).toEqual([during.id, earlierId]);
  }

  // Starting the service costs more than all that it then does, so each start serves several purposes.
  it('locates from a PMU and from a merging unit, and talks to field devices by MQTT', async () => {
    const channels = [...VOLTAGE_CHANNELS, ...CURRENT_CHANNELS];
    const pmu = await startFakePmu(
      describePmu({ station: 'head', idCode: 7, nominalHz: 60, framesPerS: 60, channels }),
    );
    const product = configure({
      feeders: [
        { id: 'north', model: 'injected.dss', exactModel: true },
        { id: 'fork', model: 'fork.dss', exactModel: true },
      ],
      gateway: {
        pmus: [{ address: pmu.address, idCode: 7, silenceS: 600, feeder: 'north' }],
        sampledValues: [{ capture: 'bus', feeder: 'fork' }],
        mqtt: { url: broker.url },
      },
    });
    const pipe = join(product.folder, 'bus');
    execFileSync('mkfifo', [pipe]);
    served = await product.serve();
    await logged('subscribed to faultline/reports');
    await locateByPmu(pmu);
    await locateByMergingUnit(pipe);
    expect(await events('north')).toHaveLength(1);
  });

  it("serves what init writes, takes new models, joins the far end's late file, and follows switches", async () => {
    const product = configure({});
    const [model, inbox] = ['fork.dss', 'incoming'].map((name) => join(product.folder, name));
    expect(faultline('init', model, '--out', product.file, '--force').status).toBe(0);
    const written = readFileSync(product.file, 'utf8');
    writeFileSync(product.file, `${written.replace('    monitors:', '    exactModel: true\n$&')}http: { port: 0 }\n`);
    served = await product.serve();
    writeFileSync(model, 'New Circuit.fork\nRedirect missing.dss');
    await logged('the old one stays in force');
    const { record, records } = simulateEastFault(0, [], FORKED_FEEDER + FAR_END);
    dropRecord(inbox, 'relay', record, 'HEAD');
    const first = await located();
    expectTheFault(first, 50);
    expect(first.location.probability).toBeLessThan(0.7);

    writeFileSync(model, FORKED_FEEDER + FAR_END);
    await logged('model reloaded');
    dropRecord(inbox, 'late', records[1], 'FAR');
    const revised = await eventWhere('a surer answer', ({ location }) => location?.probability > 0.95);
    expect(revised).toMatchObject({ id: first.id, location: { line: 'east' } });
    expect(await events()).toHaveLength(1);

    await locateAfterSwitching(product, inbox, first.id);
  });
});
