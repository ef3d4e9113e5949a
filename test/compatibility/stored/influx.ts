// InfluxDB's measurements, as the line protocol that a checkout wrote to a real server.
import { TIME_NS, trend } from '../../support/messages.js';
import { moduleOf, plain } from '../checkout.js';

const DAY_NS = 86_400_000_000_000n;
// Line protocol must escape each of these signs.
const FEEDER = 'north, road\\=1';

export async function openInflux(checkout: string, settings: object) {
  const { InfluxTimeSeries } = await moduleOf(checkout, 'libs/storage/src/index');
  return new InfluxTimeSeries(settings);
}

export async function writeRecent(store: any): Promise<void> {
  await store.writeTrends([trend({ feederId: FEEDER }), trend({ feederId: FEEDER, quantity: 'fault', quality: 0.5 })]);
  const event = { id: 'e1', feederId: FEEDER, timeNs: TIME_NS, revision: 2, kind: 'fault', selfClearing: true };
  const location = { line: 'L "1"', offsetM: 0, distanceM: 120, intervalM: [100, 140], probability: 0.9 };
  await store.writeEvents([
    { ...event, type: 'AG', resistanceOhm: 4, location },
    { ...event, id: 'e2', timeNs: TIME_NS + 1n, kind: 'switching' },
  ]);
}

export async function makeMeasurements(store: any): Promise<string> {
  const oldNs = TIME_NS - 30n * DAY_NS;
  await store.writeTrends(
    [1, 3].map((ohm) => trend({ feederId: FEEDER, timeNs: oldNs + BigInt(ohm), resistanceOhm: ohm })),
  );
  // Ageing replaces those two with an hourly mean, so what is written from here on is all that stays.
  const lines: string[] = [];
  const write = store.http.write.bind(store.http);
  store.http.write = (points: any[]) => {
    lines.push(...points.map((point) => point.toLineProtocol()));
    return write(points);
  };
  await store.age(TIME_NS - (TIME_NS % DAY_NS) - DAY_NS, 0n);
  await writeRecent(store);
  return `${lines.join('\n')}\n`;
}

export async function readMeasurements(store: any): Promise<object> {
  const range = { feederId: FEEDER, fromNs: 0n, toNs: 2n * TIME_NS };
  return plain({ trends: await store.trends(range), events: await store.events(range) });
}
