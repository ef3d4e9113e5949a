import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect } from 'vitest';
import type { KafkaSettings } from '#config';
import type { SampleBlock } from '#domain';
import { KafkaBus, encodeBatch } from '#messaging';
import { InfluxTimeSeries } from '#storage';
import { Cluster, type Served } from './cluster.js';
import { BLOCK_S, DETECTOR, FAULT_AT_S, type KnownFault, MODEL, MODEL_QUALITY, knownFaults } from './known-faults.js';
import { QUIET } from './observer.js';
import { PATIENCE_MS, until } from './processes.js';
import { influxSettings } from './services.js';

export const LONG = process.env.SURVIVAL === 'long';
export const FEEDERS = 300;
export const APPS = ['gateway', 'detector', 'locator', 'historian', 'console'] as const;
export const FAULT_STEP = FAULT_AT_S / BLOCK_S;
/** How far into its fault each feeder is when the trouble comes: before the first capture, after it, after the trip. */
const STEPS_INTO_FAULT = [1, 3, 5, 9];

interface Run {
  feederId: string;
  fault: KnownFault;
}

/** The five apps as processes on Kafka and InfluxDB, with known faults to send them and a webhook for their alerts. */
export class FaultDrill {
  readonly apps = {} as Record<(typeof APPS)[number], Served>;
  readonly runs: Run[] = [];
  faults!: KnownFault[];
  cluster!: Cluster;
  bus!: KafkaBus;
  series!: InfluxTimeSeries;
  private readonly notices: any[] = [];
  private readonly receiver = createServer((request, response) => {
    void json(request).then(
      (message: any) => this.notices.push(...(message.alerts ?? [message])) && response.end(),
      () => {},
    );
  });

  async start(kafka: KafkaSettings): Promise<void> {
    const [influx] = await Promise.all([influxSettings(), once(this.receiver.listen(0, '127.0.0.1'), 'listening')]);
    const url = `http://127.0.0.1:${(this.receiver.address() as any).port}`;
    this.cluster = new Cluster(
      {
        kafka: kafka,
        influx,
        // The streams stand still while a process starts, which on a busy machine takes longer than the default.
        detector: { ...DETECTOR, silenceS: 600 },
        alerts: {
          channels: [{ name: 'desk', type: 'webhook', url, secret: 'only-for-this-test', digestEveryS: 1 }],
          routes: [{ channels: ['desk'], kinds: ['fault'] }],
        },
        feeders: Array.from({ length: FEEDERS }, (_, index) => ({
          id: `f${index}`,
          model: 'feeder.dss',
          ...MODEL_QUALITY,
        })),
      },
      { 'feeder.dss': MODEL },
    );
    this.bus = await new KafkaBus(kafka, QUIET).open();
    this.series = new InfluxTimeSeries(influx);
    this.faults = knownFaults();
    await Promise.all(APPS.map(async (app) => (this.apps[app] = await this.cluster.serve(app))));
  }

  async remove(): Promise<void> {
    this.receiver.close().closeAllConnections();
    await Promise.all([this.cluster.remove(), this.bus.close()]);
  }

  /** Streams for feeders that have had no fault yet, cut where the trouble comes. */
  streams(count = 4): { before: SampleBlock[][]; after: SampleBlock[][] } {
    const [before, after]: SampleBlock[][][] = [[], []];
    for (let index = 0; index < count; index++) {
      const run = { feederId: `f${this.runs.length}`, fault: this.faults[this.runs.length % 4] };
      const cut = FAULT_STEP + STEPS_INTO_FAULT[this.runs.length % 4];
      this.runs.push(run);
      run.fault
        .steps(run.feederId)
        .forEach((blocks, step) => ((step < cut ? before : after)[step] ??= []).push(...blocks));
    }
    return { before, after: after.filter(Boolean) };
  }

  async toKafka(blocks: SampleBlock[]): Promise<void> {
    await until('Kafka to take samples', () =>
      this.bus.publish('samples', blocks).then(
        () => true,
        () => false,
      ),
    );
  }

  async toGateway(blocks: SampleBlock[]): Promise<void> {
    const request = {
      method: 'POST',
      headers: { 'content-type': 'application/x-protobuf' },
      body: encodeBatch('samples', blocks),
    };
    // On a busy machine, a kept-alive connection may be closed just as it is used. A device would send again too.
    const { status } = await until('the gateway to answer', () =>
      fetch(`${this.apps.gateway.url}/api/v1/ingest/samples`, request).catch(() => undefined),
    );
    if (status !== 202) throw new Error(`The gateway answered ${status}`);
  }

  async outcomeOf({ feederId, fault }: Run) {
    const { events } = await this.apps.console.get(`/api/v1/events?feeder=${feederId}`);
    const points = await this.series.events({ feederId, fromNs: 0n, toNs: 2n ** 62n });
    const isUndisturbed = ({ location }) => Math.abs(location?.distanceM - fault.undisturbed.location!.distanceM) < 1;
    const alerted = new Set(this.notices.filter(({ feeder }) => feeder.id === feederId).map(({ eventId }) => eventId));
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
}

/** Of all the runs so far, since later trouble must not double an earlier fault either. */
export async function expectAllSurvived(drill: FaultDrill): Promise<void> {
  const expected = drill.runs.map(({ feederId, fault: { undisturbed } }) => ({
    feederId,
    console: [[undisturbed.type, undisturbed.monitors.length, true]],
    influx: [[true, true, true]],
    alerts: [true],
  }));
  await expect
    .poll(() => Promise.all(drill.runs.map((run) => drill.outcomeOf(run))), {
      timeout: PATIENCE_MS,
      interval: 3 * drill.runs.length + 200,
    })
    .toEqual(expected);
}
