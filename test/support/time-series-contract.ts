import { afterEach, beforeEach, expect, it } from 'vitest';
import { NS_PER_S, parseTime } from '#domain';
import { type EventPoint, HOUR_NS, type TimeSeriesStore } from '#storage';
import { TIME_NS, trend } from './messages.js';

const MIDNIGHT_NS = parseTime('2026-03-14T00:00:00Z');
const ALWAYS = { feederId: 'north', fromNs: -(2n ** 70n), toNs: 2n ** 70n };
const atMinute = (minute: number, resistanceOhm: number, changes = {}) =>
  trend({ timeNs: MIDNIGHT_NS + BigInt(minute * 60) * NS_PER_S, resistanceOhm, ...changes });

const located: EventPoint = {
  id: 'e1',
  feederId: 'north',
  timeNs: TIME_NS,
  revision: 0,
  kind: 'fault',
  type: 'AG',
  selfClearing: false,
  resistanceOhm: 10,
  location: { line: 'L1', offsetM: 0, distanceM: 120.5, intervalM: [100, 140], probability: 0.9 },
};

export function timeSeriesContract(create: () => Promise<TimeSeriesStore>): void {
  let store: TimeSeriesStore;
  beforeEach(async () => {
    store = await create();
  });
  afterEach(() => store.close());

  it('is empty at first', async () => {
    await store.age(MIDNIGHT_NS, 0n);
    expect([await store.trends(ALWAYS), await store.events(ALWAYS)]).toEqual([[], []]);
  });

  it('keeps each nanosecond, and replaces a point that is written again', async () => {
    await store.writeTrends([trend({ timeNs: TIME_NS + 1n }), trend({ resistanceOhm: 1 })]);
    await store.writeTrends([trend()]);
    expect(await store.trends(ALWAYS)).toEqual([trend(), trend({ timeNs: TIME_NS + 1n })]);
    expect(await store.trends({ ...ALWAYS, fromNs: TIME_NS, toNs: TIME_NS + 1n })).toEqual([trend()]);
  });

  it('selects by feeder, monitor and quantity', async () => {
    const [far, zero] = [trend({ monitorId: 'END' }), trend({ quantity: 'zero' })];
    await store.writeTrends([trend(), far, zero, trend({ feederId: 'south' })]);
    expect(await store.trends(ALWAYS)).toEqual([far, trend(), zero]);
    expect(await store.trends({ ...ALWAYS, monitorId: 'END' })).toEqual([far]);
    expect(await store.trends({ ...ALWAYS, quantity: 'zero' })).toEqual([zero]);
  });

  it('gives the mean of each step', async () => {
    await store.writeTrends([atMinute(1, 10), atMinute(9, 20), atMinute(31, 7)]);
    const day = { ...ALWAYS, fromNs: MIDNIGHT_NS, toNs: MIDNIGHT_NS + 24n * HOUR_NS };
    expect(await store.trends({ ...day, stepS: 600 })).toEqual([atMinute(0, 15), atMinute(30, 7)]);
  });

  it.each([`a b,c=d"e'f`, 'ends in \\', '\\, %5C 100%', `' OR feeder =~ /.*/ --`, '<b>=1+1</b> Süd'])(
    'keeps %s as text',
    async (name) => {
      const point = trend({ feederId: name, monitorId: name });
      const event = { ...located, feederId: name, location: { ...located.location!, line: `${name}\nx` } };
      await store.writeTrends([point, trend()]);
      await store.writeEvents([event]);
      expect(await store.trends({ ...ALWAYS, feederId: name, monitorId: name })).toEqual([point]);
      expect(await store.events({ ...ALWAYS, feederId: name })).toEqual([event]);
    },
  );

  it('lets a revision replace all of an event, its place included', async () => {
    await store.writeEvents([located]);
    expect(await store.events(ALWAYS)).toEqual([located]);
    const revised = {
      ...located,
      revision: 1,
      kind: 'upstream' as const,
      type: undefined,
      resistanceOhm: undefined,
      location: undefined,
    };
    await store.writeEvents([revised]);
    expect(await store.events(ALWAYS)).toEqual([revised]);
  });

  it("turns old points into hourly means, spares a fault's own, and deletes the oldest", async () => {
    const fault = atMinute(20, 3, { quantity: 'fault' });
    await store.writeTrends([
      atMinute(-500, 1),
      atMinute(10, 10),
      atMinute(50, 20),
      fault,
      atMinute(70, 40),
      atMinute(130, 5),
    ]);
    await store.writeEvents([located, { ...located, id: 'old', timeNs: MIDNIGHT_NS - 1n }]);
    await store.age(MIDNIGHT_NS + 2n * HOUR_NS, MIDNIGHT_NS);
    expect(await store.trends(ALWAYS)).toEqual([atMinute(0, 15), fault, atMinute(60, 40), atMinute(130, 5)]);
    expect(await store.events(ALWAYS)).toEqual([located]);
    const day = { ...ALWAYS, fromNs: MIDNIGHT_NS, toNs: MIDNIGHT_NS + 24n * HOUR_NS };
    expect(await store.trends({ ...day, quantity: 'positive', stepS: 86_400 })).toEqual([atMinute(0, 20)]);
  });
}
