import { once } from 'node:events';
import { type IncomingMessage, get } from 'node:http';
import { createInterface } from 'node:readline';
import { loadConfig } from '#config';
import { sampleCount, sampleTimeNs } from '#domain';
import { KafkaBus } from '#messaging';
import { quantile } from '#numerics';
import { Cluster } from '../../support/cluster.js';
import { QUIET } from '../../support/observer.js';
import { until } from '../../support/processes.js';
import { feederIdOf, fleetOf } from '../feeder.js';
import { type Weather, streamLive } from '../live-fleet.js';
import type { Figures, PartOptions } from '../part.js';

const STEADY = { feeders: 100, faults: 100, faultEveryS: 0.4 };
const STORM = { firstFeeder: STEADY.feeders, feeders: 200, faults: 200, faultEveryS: 0.005 };

/** When something first happened to each feeder's one fault, in milliseconds since 1970. */
class FirstTimes extends Map<string, number> {
  note(feederId: string, timeMs = Date.now()): void {
    if (!this.has(feederId)) this.set(feederId, timeMs);
  }
}

async function followConsole(url: string, located: FirstTimes): Promise<void> {
  const [response] = (await once(get(`${url}/api/v1/stream`), 'response')) as [IncomingMessage];
  createInterface(response)
    .on('line', (line) => {
      const change = line.startsWith('data: ') ? JSON.parse(line.slice('data: '.length)) : {};
      if (change.kind === 'fault' && change.location) located.note(change.feederId);
    })
    // The console is killed at the end.
    .on('error', () => {});
}

/** Sender, broker, detector, locator and console are five processes. Every fault counts, the first included. */
export default async function measure({ brokers }: PartOptions): Promise<Figures> {
  const cluster = new Cluster({
    kafka: { brokers, prefix: 'latency' },
    feeders: fleetOf(STEADY.feeders + STORM.feeders),
  });
  const kafka = (await loadConfig(cluster.file)).kafka!;
  const bus = await new KafkaBus(kafka, QUIET).open();
  const [sampled, captured, located] = [new FirstTimes(), new FirstTimes(), new FirstTimes()];

  async function delaysMsIn(weather: Weather) {
    const ids = Array.from({ length: weather.feeders }, (_, index) => feederIdOf((weather.firstFeeder ?? 0) + index));
    await streamLive(kafka, weather);
    await until('every fault to be located', () => ids.every((id) => located.has(id) && sampled.has(id)));
    const sinceSampled = (times: FirstTimes) => ids.map((id) => times.get(id)! - sampled.get(id)!);
    return { capture: sinceSampled(captured), alert: sinceSampled(located) };
  }

  try {
    const [consoleApp] = await Promise.all(['console', 'detector', 'locator'].map((app) => cluster.serve(app)));
    await followConsole(consoleApp.url, located);
    await bus.subscribe({
      topic: 'evidence',
      async handle(messages) {
        for (const { feederId, waveform } of messages.filter((evidence) => 'waveform' in evidence)) {
          captured.note(feederId);
          sampled.note(feederId, Number(sampleTimeNs(waveform, sampleCount(waveform) - 1)) / 1e6);
        }
      },
    });
    const [steady, storm] = [await delaysMsIn(STEADY), await delaysMsIn(STORM)];
    return {
      alertMsP99: quantile(steady.alert, 0.99),
      alertMsP90: quantile(steady.alert, 0.9),
      alertMsP50: quantile(steady.alert, 0.5),
      firstAlertMs: steady.alert[0],
      captureMsP99: quantile(steady.capture, 0.99),
      captureMsP50: quantile(steady.capture, 0.5),
      stormCaptureMsMax: Math.max(...storm.capture),
      stormAlertMsMax: Math.max(...storm.alert),
    };
  } finally {
    await Promise.all([bus.close(), cluster.remove()]);
  }
}
