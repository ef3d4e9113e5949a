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
import { fleetOf } from '../feeder.js';
import { LIVE_FEEDERS, streamLive } from '../live-fleet.js';
import type { Figures, PartOptions } from '../part.js';

const FAULT_EVERY_S = 0.5;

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
      if (change.kind === 'fault' && change.location) located.note(change.feeder.id);
    })
    // The console is killed at the end.
    .on('error', () => {});
}

/** Sender, broker, detector, locator and console are five processes. Every fault counts, the first included. */
export default async function measure({ brokers }: PartOptions): Promise<Figures> {
  const cluster = new Cluster({ kafka: { brokers, prefix: 'latency' }, feeders: fleetOf(LIVE_FEEDERS) });
  const bus = await new KafkaBus((await loadConfig(cluster.file)).kafka!, QUIET).open();
  const [sampled, captured, located] = [new FirstTimes(), new FirstTimes(), new FirstTimes()];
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
    await streamLive(bus, LIVE_FEEDERS, FAULT_EVERY_S);
    await until('every fault to be located', () => located.size === LIVE_FEEDERS && sampled.size === LIVE_FEEDERS);
  } finally {
    await Promise.all([bus.close(), cluster.remove()]);
  }
  const delayMs = (times: FirstTimes, share: number) =>
    quantile(
      [...sampled].map(([feederId, sampledMs]) => times.get(feederId)! - sampledMs),
      share,
    );
  return {
    alertMsP99: delayMs(located, 0.99),
    alertMsP50: delayMs(located, 0.5),
    captureMsP99: delayMs(captured, 0.99),
    captureMsP50: delayMs(captured, 0.5),
  };
}
