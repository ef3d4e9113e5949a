import { expect, it } from 'vitest';
import { DetectorModule } from '#apps/detector';
import { HistorianModule } from '#apps/historian';
import { LocatorModule } from '#apps/locator';
import { NS_PER_MS, NS_PER_S } from '#domain';
import { TIME_SERIES } from '#runtime';
import { type Scenario, simulate } from '#simulation';
import type { TimeSeriesStore } from '#storage';
import { collect } from '../support/bus-contract.js';
import { startEmbedded } from '../support/embedded.js';
import { networkOf } from '../support/models.js';

const MODEL = `Set DefaultBaseFrequency=50
New Circuit.z bus1=a basekv=0.4 frequency=50 R1=0.1 X1=0.16 R0=0.1 X0=0.16
New Line.ab bus1=a bus2=b length=60 units=m R1=0.001 X1=0.0001 R0=0.004 X0=0.0004 C1=0 C0=0 Rg=0 Xg=0
New Load.b bus1=b kV=0.4 kW=6 kvar=0
New Isource.unit bus1=a amps=0
New Monitor.unit element=Isource.unit terminal=1
New Monitor.relay element=Line.ab terminal=1`;
const PULSE = { kind: 'pulse', atS: 0.1, peakA: 6, widthS: 1e-3 } as const;
const FAULT = { kind: 'fault', site: { line: 'ab', offsetM: 44 }, type: 'AG', resistanceOhm: 0.02 } as const;

async function startZone() {
  const modules = [DetectorModule, LocatorModule, HistorianModule];
  const { bus, app } = await startEmbedded(modules, MODEL, { locator: { workers: 1 } });
  const [events, control] = [await collect(bus, 'events'), await collect(bus, 'control')];
  const send = async (monitorId: string, scenario: Omit<Scenario, 'durationS'>) => {
    const recorder = { rateHz: 20_000, noise: 0, noiseV: 0.002, noiseA: 0.002 };
    const { records } = simulate(networkOf(MODEL), { feederId: 'north', durationS: 0.2, recorder, ...scenario });
    const record = records.find((each) => each.monitorId === monitorId)!;
    await bus.publish('samples', [{ ...record, part: { recordId: `${record.startNs}`, index: 0, count: 1 } }]);
    await bus.settled();
  };
  return { events, control, send, series: app.get<TimeSeriesStore>(TIME_SERIES) };
}

const nowNs = () => BigInt(Date.now()) * NS_PER_MS;

it('stores each periodic pulse in the impedance trend, and raises no event', async () => {
  const { events, send, series } = await startZone();
  const fromNs = nowNs() - 10n * NS_PER_S;
  for (const second of [0n, 1n, 2n]) await send('unit', { events: [PULSE], startNs: fromNs + second * NS_PER_S });
  const point = { resistanceOhm: expect.closeTo(0.1, 1.7), reactanceOhm: expect.closeTo(0.16, 2) };
  const query = { feederId: 'north', monitorId: 'unit', quantity: 'injection', fromNs, toNs: nowNs() } as const;
  await expect.poll(() => series.trends(query), { timeout: 20_000 }).toMatchObject([point, point, point]);
  expect(events).toEqual([]);
});

it('asks for a pulse after a disturbance, and revises the same event with the answer', async () => {
  const { events, control, send } = await startZone();
  const startNs = nowNs();
  await send('relay', { events: [{ ...FAULT, atS: 0.1 }], startNs });
  expect(control).toMatchObject([{ subject: 'pulse', feederId: 'north', monitorId: 'unit' }]);

  await send('unit', { events: [{ ...FAULT, atS: 0 }, PULSE], supply: 'dead', startNs: startNs + NS_PER_S });
  const [first, last] = [events[0].event, events.at(-1)!.event];
  expect(last).toMatchObject({ id: first.id, kind: 'fault', type: 'AG', location: { offsetM: expect.closeTo(44, 0) } });
  expect(last.basis).toContain('injection');
  expect(last.diagnostics.spectrum!.frequencyHz.length).toBeGreaterThan(10);
});
