// `npm run soak`. docs/performance.md says what it does.
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { loadConfig } from '#config';
import { median } from '#numerics';
import { Cluster, type Served } from '../support/cluster.js';
import { until } from '../support/processes.js';
import { INFLUX, startInflux } from '../support/servers/influx.js';
import { KAFKA, startKafka } from '../support/servers/kafka.js';
import { fleetOf } from './feeder.js';
import { streamLive } from './live-fleet.js';
import { ensure, exitOnSignals } from './part.js';

const APPS = ['detector', 'locator', 'historian', 'console'];
const FEEDERS = 100;
const FAULT_EVERY_S = 1;
const READINGS = 100;
const FIFTHS = 5;
const MOST_GROWTH = 1.1;

const { minutes } = new Command('npm run soak --')
  .option('--minutes <count>', 'how long to stream, from 1 to 1440', Number, 10)
  .parse()
  .opts<{ minutes: number }>();
ensure(minutes >= 1 && minutes <= 1440, '--minutes must be from 1 to 1440');
for (const { met, name, install } of [KAFKA, INFLUX]) ensure(met, `needs ${name} (${install})`);

/** The median in each fifth of the run. */
async function residentMb(app: Served): Promise<number[]> {
  const fifths = Array.from({ length: FIFTHS }, (): number[] => []);
  for (let reading = 0; reading < READINGS; reading++) {
    await sleep((60_000 * minutes) / READINGS);
    fifths[Math.floor((FIFTHS * reading) / READINGS)].push(
      (await app.metric('process_resident_memory_bytes', '')) / 1e6,
    );
  }
  return fifths.map((readings) => Math.round(median(readings)));
}

async function storedEvents(consoleApp: Served): Promise<number> {
  let [count, cursor] = [0, ''];
  do {
    const page = await consoleApp.get(`/api/v1/events?kind=fault&limit=1000${cursor && `&cursor=${cursor}`}`);
    [count, cursor] = [count + page.events.length, page.next];
  } while (cursor);
  return count;
}

exitOnSignals();
const [kafka, influx] = await Promise.all([startKafka(), startInflux()]);
const cluster = new Cluster({
  kafka: { brokers: kafka.address.brokers },
  influx: influx.address,
  // By default the locator holds each event for an hour, and so would rightly grow throughout.
  locator: { openS: 3 * minutes },
  feeders: fleetOf(FEEDERS),
});
const settings = (await loadConfig(cluster.file)).kafka!;
try {
  const apps = await Promise.all(APPS.map((app) => cluster.serve(app)));
  const faults = Math.round((60 * minutes) / FAULT_EVERY_S);
  console.error(`streaming ${FEEDERS} feeders with ${faults} faults`);
  const [memory] = await Promise.all([
    Promise.all(apps.map(residentMb)),
    streamLive(settings, { feeders: FEEDERS, faults, faultEveryS: FAULT_EVERY_S }),
  ]);
  const stored = () => storedEvents(apps[APPS.indexOf('console')]);
  await until('every fault to be stored', async () => (await stored()) >= faults);

  // The first two fifths are for heaps and caches to reach their size.
  const results = memory.map((fifths, at) => ({ app: APPS[at], residentMb: fifths, growth: fifths[4] / fifths[2] }));
  for (const { app, residentMb: fifths, growth } of results)
    console.log(`${app.padEnd(10)} ${fifths.join(' ')} MB, growth ${growth.toFixed(2)}`);
  console.log(`${await stored()} of ${faults} faults stored`);
  process.exitCode = (await stored()) === faults && results.every(({ growth }) => growth <= MOST_GROWTH) ? 0 : 1;
} finally {
  await cluster.remove();
  await Promise.all([kafka.remove(), influx.remove()]);
}
