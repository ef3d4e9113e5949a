// Each stage is given messages that it cannot encode or store, and then a good one.
import { expect, it } from 'vitest';
import { DetectorModule } from '#apps/detector';
import { GatewayModule } from '#apps/gateway';
import { HistorianModule } from '#apps/historian';
import { LocatorModule } from '#apps/locator';
import { encodeBatch } from '#messaging';
import { TIME_SERIES } from '#runtime';
import { call, fault, placeAt, startConsole } from '../support/console.js';
import { collect } from '../support/bus-contract.js';
import { startEmbedded } from '../support/embedded.js';
import { MODEL, faultStream } from '../support/known-faults.js';
import { block, capture, trend } from '../support/messages.js';

const EXTREME_NS = [2n ** 63n - 1n, -(2n ** 63n), 2n ** 70n];
const ALWAYS = { feederId: 'north', fromNs: 0n, toNs: 2n ** 62n };
const blocks = faultStream().slice(180).flat();

it('the gateway refuses a time at the end of the range', async () => {
  const { api } = await startConsole({}, { apps: [GatewayModule] });
  const body = encodeBatch('samples', [block({ startNs: EXTREME_NS[0] })]);
  const { status, text } = await api('ingest/samples', { body, headers: { 'Content-Type': 'application/x-protobuf' } });
  expect([status, text]).toEqual([400, expect.stringMatching(/start_ns.*outside the years/)]);
});

it('the detector and the locator go on to the next fault', async () => {
  const { bus } = await startEmbedded([DetectorModule, LocatorModule], MODEL, { locator: { workers: 1 } });
  const events = await collect(bus, 'events');
  const part = { recordId: 'r', index: 0, count: 1 };
  await bus.publish(
    'evidence',
    EXTREME_NS.map((inceptionNs) => capture({ id: String(inceptionNs) }, { inceptionNs })),
  );
  await bus.publish('samples', [
    ...EXTREME_NS.flatMap((startNs) => [{ ...blocks[0], startNs }, block({ startNs, rateHz: 1e6, part })]),
    ...blocks,
  ]);
  await bus.settled();
  expect(new Set(events.map(({ event }) => event.id)).size).toBe(1);
  expect(events.at(-1)!.event).toMatchObject({ type: 'AG', location: { line: 'near' } });
});

const unusableEvents = [
  ...EXTREME_NS.map((inceptionNs) => ({
    inceptionNs,
    segments: [{ state: 'lockout' as const, startNs: inceptionNs }],
  })),
  { location: placeAt(NaN, NaN), candidates: [placeAt(Infinity)], resistanceOhm: Infinity },
  { revision: NaN },
  { type: 'XY' as never },
].map((changes, index) => fault({ id: `bad${index}`, ...changes }));

it('the historian stores what follows', async () => {
  const { app, bus } = await startEmbedded([HistorianModule], MODEL);
  await bus.publish('trends', [...EXTREME_NS.map((timeNs) => trend({ timeNs })), trend({ resistanceOhm: 7 })]);
  await bus.publish('events', [...unusableEvents, fault()]);
  await bus.settled();
  const store = app.get(TIME_SERIES);
  expect(await store.trends(ALWAYS)).toMatchObject([{ resistanceOhm: 7 }]);
  expect(await store.events(ALWAYS)).toContainEqual(expect.objectContaining({ id: 'e1' }));
});

it('the console stores and lists what follows, and stays ready', async () => {
  const { bus, get, url } = await startConsole();
  await bus.publish('events', [...unusableEvents, fault()]);
  await bus.settled();
  expect((await get('events')).events).toContainEqual(expect.objectContaining({ id: 'e1', status: 'open' }));
  await bus.publish('events', unusableEvents);
  await bus.settled();
  expect(await call(url, '/readyz').then(({ status, text }) => [status, status === 200 || text])).toEqual([200, true]);
});
