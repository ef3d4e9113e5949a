// Everything that a checkout finds in a data folder: through its API, and through its stores where no route shows it.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { processFolder } from '../../support/processes.js';
import { SPOOL_PATHS, moduleOf, plain } from '../checkout.js';
import { MADE_MS, startService } from './service.js';

/** Past `locator.openS`, so that no event is located again. */
const READ_MS = MADE_MS + 2 * 3_600_000;

export function zipOf(folder: string, subfolder: string): Uint8Array {
  const paths = ['feeder.dss', ...readdirSync(join(folder, subfolder)).map((name) => `${subfolder}/${name}`)];
  return zipSync(Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))])), { level: 9 });
}

export function unzipped(path: string): string {
  const folder = processFolder();
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync(path)))) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

/** Long lists of samples become hashes, to keep the fixture small. Rounding lets a distance be summed in another order. */
function condensed(value: unknown): any {
  const isLong = (item: unknown) => Array.isArray(item) && item.length > 8 && item.every((n) => typeof n !== 'object');
  const hash = (item: unknown) => createHash('sha256').update(JSON.stringify(item)).digest('hex').slice(0, 16);
  const rounded = (item: unknown) => (typeof item === 'number' ? Number(item.toPrecision(13)) : item);
  return JSON.parse(JSON.stringify(plain(value), (_, item) => (isLong(item) ? hash(item) : rounded(item))));
}

const pick = (item: any, ...keys: string[]) => Object.fromEntries(keys.map((key) => [key, item[key]]));

export async function readSpool(checkout: string, folder: string): Promise<object> {
  const { decodeBatch } = await moduleOf(checkout, 'libs/messaging/src/index');
  const { Spool } = await moduleOf(checkout, ...SPOOL_PATHS);
  const spool = new Spool(join(folder, 'data/spool.sqlite'), 2 ** 20);
  const batches = spool.oldest(2 ** 20).map(({ topic, payload }: any) => decodeBatch(topic, payload));
  spool.close();
  return plain(batches);
}

async function readStores(checkout: string, data: string) {
  const { decodeMessage } = await moduleOf(checkout, 'libs/messaging/src/index');
  const bus = new (await moduleOf(checkout, 'libs/runtime/src/sqlite-bus-store')).SqliteBusStore(data);
  const gateway = (await moduleOf(checkout, 'apps/gateway/src/gateway-database')).openGatewayDatabase({ data });
  // Release 583db9d has it under an older name.
  const StateHistory = await moduleOf(checkout, 'apps/gateway/src/reports/state-history').then(
    (module) => module.StateHistory,
    async () => (await moduleOf(checkout, 'apps/gateway/src/reports/switch-history')).SwitchHistory,
  );
  const series = new (await moduleOf(checkout, 'libs/storage/src/index')).SqliteTimeSeries(
    join(data, 'time-series.db'),
  );
  const letters: any[] = await bus.list();
  const stores = {
    state: bus.loadState().map((payload: Uint8Array) => decodeMessage('state', payload)),
    journal: bus.loadJournal().map((entry: any) => ({ ...entry, payload: decodeMessage('evidence', entry.payload) })),
    deadLetters: letters.map((letter) => ({ ...letter, payload: decodeMessage(letter.topic, letter.payload) })),
    switches: new StateHistory(gateway).inForce('north'),
    handledFiles: gateway.all('SELECT signature FROM handled_files ORDER BY 1'),
    takenRecords: gateway.all('SELECT id FROM taken_records ORDER BY 1'),
    eventPoints: await series.events({ feederId: 'north', fromNs: 0n, toNs: 2n ** 62n }),
  };
  for (const store of [bus, gateway, series]) store.close();
  return stores;
}

async function readEvent(api: (route: string) => Promise<any>, id: string) {
  const evidence = await api(`events/${id}/evidence`);
  const samples = [];
  for (const capture of evidence.captures) samples.push(await api(`events/${id}/evidence/${capture.id}`));
  return { event: await api(`events/${id}`), evidence, samples };
}

export async function readData(checkout: string, folder: string): Promise<Record<string, object>> {
  const stores = await readStores(checkout, join(folder, 'data'));
  const { api, alerts, until, stop } = await startService(checkout, folder, READ_MS, 200);
  try {
    const { events } = await api('events');
    const { spots } = await api('spots');
    await until('the outbox emptied', async () => (await api('channels')).channels[0].waiting === 0);
    return condensed({
      ...stores,
      events: await Promise.all(events.map(({ id }: any) => readEvent(api, id))),
      // A spot's place and rank are worked out from its strikes, and later code may do that better.
      spots: spots.map((spot: any) => pick(spot, 'id', 'status', 'strikes', 'repaired')),
      strikes: (await api('feeders/north/strikes')).strikes,
      findings: (await api('feeders/north/accuracy')).faults,
      calibrations: (await api('feeders/north/calibration')).versions,
      trends: (await api('feeders/north/trends')).points,
      alarms: (await api('alarms')).alarms,
      audit: (await api('audit')).entries,
      outbox: alerts.toSorted((a, b) => JSON.stringify(a.id).localeCompare(JSON.stringify(b.id))),
    });
  } finally {
    await stop();
  }
}
