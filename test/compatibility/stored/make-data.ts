// Puts a checkout's service through a short working life, so that every store of its data folder holds something.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EXAMPLES } from '../../support/messages.js';
import { SPOOL_PATHS, moduleOf } from '../checkout.js';
import { MADE_MS, startService } from './service.js';

const model = (scale: number) => `Set DefaultBaseFrequency=50
New Circuit.north bus1=sub basekv=20 frequency=50 R1=0.5 X1=4 R0=0.5 X0=4
New LineCode.ohl R1=${0.2 * scale} X1=${0.4 * scale} R0=${0.4 * scale} X0=${1.4 * scale} C1=10 C0=5 units=km
New Line.near bus1=sub bus2=mid linecode=ohl length=8 units=km
New Line.far bus1=mid bus2=end linecode=ohl length=12 units=km
New Line.tie bus1=end bus2=spare switch=y
New Load.town bus1=end kV=20 kW=1200 kvar=400
New Monitor.SUB element=Line.near terminal=1
`;
/** Three lasting faults that crews find, one that nobody acknowledges, and three strikes of one weak spot. */
const FAULTS = [
  ...[2000, 6000, 9000, 11_000].map((offsetM) => ({ site: { line: 'far', offsetM } })),
  ...[1, 2, 3].map(() => ({ site: { line: 'near', offsetM: 5000 }, durationS: 0.005 })),
];
const HOUR_MS = 3_600_000;

export async function makeData(checkout: string, folder: string): Promise<void> {
  const [{ simulate }, { writeComtrade }, { loadFeederModel }, { encodeBatch, encodeMessage }] = await Promise.all(
    ['simulation', 'formats', 'files', 'messaging'].map((name) => moduleOf(checkout, `libs/${name}/src/index`)),
  );
  // The true lines differ from the model's, so that there is a calibration to learn.
  writeFileSync(join(folder, 'feeder.dss'), model(1.05));
  const { network } = await loadFeederModel(join(folder, 'feeder.dss'));
  writeFileSync(join(folder, 'feeder.dss'), model(1));
  const recordAt = (startMs: number, durationS: number, events: object[]) => {
    const scenario = { startNs: BigInt(startMs) * 1_000_000n, durationS, events, recorder: { rateHz: 1600 } };
    return { ...simulate(network, scenario).records[0], feederId: 'north' };
  };

  const { api, until, stop } = await startService(checkout, folder, MADE_MS, 503);
  const time = new Date(MADE_MS - HOUR_MS + 1000).toISOString();
  await api('ingest/reports', [
    { line: 'tie', closed: false, time: new Date(MADE_MS - 24 * HOUR_MS).toISOString() },
    { line: 'far', tripped: true, time },
    { bus: 'mid', retainedPu: { A: 0.2 }, durationS: 0.1, time },
  ]);
  for (const [at, fault] of FAULTS.entries()) {
    const events = [{ kind: 'fault', atS: 0.1, onWaveDeg: 80, type: 'AG', resistanceOhm: 2, ...fault }];
    const record = recordAt(MADE_MS - (at + 1) * HOUR_MS, 0.2, events);
    const files = Object.entries<any>(writeComtrade(record, { station: 'SUB', nominalHz: 50 }));
    const form = new FormData();
    for (const [extension, content] of files) {
      if (at === 1) form.append('file', new Blob([content]), `${at}.${extension}`);
      else writeFileSync(join(folder, 'drop', `${at}.${extension}`), content);
    }
    if (at === 1) await api('feeders/north/uploads', form);
    await until('the event', async () => (await api('events')).events.length > at);
  }
  await api('ingest/samples', encodeBatch('samples', [recordAt(MADE_MS, 2, [])]));

  const { events } = await api('events');
  for (const [at, { id }] of events.slice(0, 3).entries()) {
    await api(`events/${id}/actions`, { action: 'acknowledge' });
    await api(`events/${id}/actions`, { action: 'comment', text: 'Tree on the line, "Ærø" road' });
    await api(`events/${id}/actions`, { action: 'confirm', place: FAULTS[at].site });
  }
  await api(`events/${events[2].id}/actions`, { action: 'close' });
  const proposal = await api('feeders/north/calibration/proposal', {});
  await api('feeders/north/calibration/versions', { proposal: proposal.id });
  const spot = await until('the spot', async () => (await api('spots')).spots[0]);
  await api(`spots/${spot.id}/repair`, {}, 'PUT');
  const isSilence = ({ kind }: any) => kind === 'monitor-silent';
  const alarm = await until('the alarm', async () => (await api('alarms')).alarms.find(isSilence));
  await api(`alarms/${alarm.id}/acknowledge`, {});
  const { SqliteBusStore } = await moduleOf(checkout, 'libs/runtime/src/sqlite-bus-store');
  const bus = new SqliteBusStore(join(folder, 'data'));
  await until('the calibration reached the locator', () => bus.loadState().length === 2);
  await stop();

  // These two fill only when a message is bad or Kafka is away, so their own classes fill them here.
  const payload = encodeMessage('health', EXAMPLES.health[0]);
  bus.saveLetters([{ id: 'd1', topic: 'health', key: 'north', reason: 'unknown monitor', timeMs: MADE_MS, payload }]);
  bus.close();
  const { Spool } = await moduleOf(checkout, ...SPOOL_PATHS);
  const spool = new Spool(join(folder, 'data/spool.sqlite'), 2 ** 20);
  await spool.append({ topic: 'samples', payload: encodeBatch('samples', EXAMPLES.samples) });
  spool.close();
}
