import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { DetectorModule } from '#apps/detector';
import { GatewayModule } from '#apps/gateway';
import { LocatorModule } from '#apps/locator';
import type { SampleBlock } from '#domain';
import type { NamedBytes } from '#formats';
import { DEFAULT_START_NS, recloserOperations } from '#simulation';
import { Database } from '#storage';
import { RecordAlarms } from '../../apps/console/src/uploads/record-alarms.js';
import { replay } from '../../apps/cli/src/service/replay.js';
import { startConsole } from '../support/console.js';
import { until } from '../support/processes.js';
import { type Filing, RECLOSER_MODEL, fileOf, simulateFault } from '../support/relay-files.js';
import { temporaryFolder } from '../support/temporary.js';
import { startWebhook } from '../support/receivers.js';

const DAY_S = 86_400;
/** Puts a simulated record three years back. */
const OLD_S = Math.floor(Date.now() / 1000) - Number(DEFAULT_START_NS / 1_000_000_000n) - 1100 * DAY_S;
const [sub, r2] = simulateFault().records;
const old = (record: SampleBlock, filing: Filing = {}) =>
  fileOf(record, { thinning: 4, ...filing, laterS: OLD_S + (filing.laterS ?? 0) });

function write(folder: string, files: NamedBytes[]): void {
  mkdirSync(folder, { recursive: true });
  for (const { name, bytes } of files) writeFileSync(join(folder, name), bytes);
}

async function start({ archive = false, openS = 3600, path = temporaryFolder() } = {}) {
  const hook = await startWebhook();
  const service = await startConsole(
    {
      feeders: [{ id: 'north' }],
      gateway: { folders: [{ path, archive, pollS: 0.05, settleS: 0.05, patienceS: 0.5 }] },
      locator: { workers: 1, openS },
      alerts: { channels: [hook.channel] },
    },
    { model: RECLOSER_MODEL, apps: [GatewayModule, DetectorModule, LocatorModule] },
  );
  const database = service.app.get(Database);
  const events = async (): Promise<any[]> => (await service.get('events?limit=1000')).events;
  return {
    ...service,
    events,
    drop: (files: NamedBytes[]) => write(path, files),
    alerts: () => database.all<any>("SELECT alert ->> '$.kind' AS kind FROM alerts").map(({ kind }) => kind),
    /** Waits for the events to be as wanted, and for all work to end. */
    async settledOn(isWanted: (found: any[]) => boolean, timeoutMs = 60_000) {
      const isDone = async () => {
        await service.bus.settled();
        return !database.get('SELECT 1 FROM recalls') && isWanted(await events());
      };
      await until('the events', isDone, timeoutMs);
      return events();
    },
    async upload(files: NamedBytes[], query = '') {
      const body = new FormData();
      for (const { name, bytes } of files) body.append('files', new Blob([Buffer.from(bytes)]), name);
      const response = await fetch(`${service.url}/api/v1/feeders/north/uploads${query}`, { method: 'POST', body });
      await service.bus.settled();
      return ((await response.json()) as any).records;
    },
  };
}

/** The locator closes an event when the first evidence comes after `openS`. */
const outlastWindow = () => sleep(1100);
const seenBy = (count: number) => (events: any[]) => events.some(({ monitors }) => monitors.length === count);

describe('records that come after the locator has closed their event', () => {
  it('join it by folder and by upload, with one alert, and teach the offset of their clock', async () => {
    const shots = recloserOperations({ faultAtS: 0.1, tripAfterS: 0.1, deadTimesS: [0.4, 0.4], lockout: true });
    const { records } = simulateFault({}, shots);
    const shot = (monitor: number, index: number, offsetS = 0) =>
      old(records[monitor], { fromS: index / 2, laterS: 2 * index + offsetS, synchronised: offsetS === 0 });
    const service = await start({ openS: 1 });
    service.drop(shot(0, 0));
    const [first] = await service.settledOn(seenBy(1));
    expect(first).toMatchObject({ outcome: 'tripped', status: 'open' });

    await outlastWindow();
    service.drop(shot(1, 0, 200));
    await service.settledOn(seenBy(2));
    await outlastWindow();
    await service.upload([...shot(0, 2), ...shot(0, 1)]);
    const events = await service.events();
    expect(events).toMatchObject([{ id: first.id, outcome: 'lockout', status: 'open', monitors: ['SUB', 'R2'] }]);
    expect(service.alerts()).toEqual(['fault']);
    expect((await service.get('spots')).spots).toEqual([]);
    const { monitors } = await service.get('feeders/north');
    expect(monitors[1].clock).toMatchObject({ referenceId: 'SUB', offsetS: expect.closeTo(200, 1) });

    await outlastWindow();
    await service.upload(shot(0, 0));
    service.drop(shot(0, 1));
    await until('the copy to be taken', async () =>
      (await service.get('ingest/inputs')).inputs.some(({ accepted }: any) => accepted === 3),
    );
    expect(await service.settledOn(() => true)).toMatchObject([{ id: first.id, outcome: 'lockout' }]);

    // Strikes of one joint all look alike, so only the learnt offset can pair these.
    const strike = simulateFault({ durationS: 0.004, atS: 0.105 }, [{ kind: 'trip', atS: 0.35 }]).records;
    await service.upload(old(strike[0], { laterS: DAY_S, thinning: 1 }));
    await service.upload(old(strike[1], { laterS: DAY_S + 200.4, thinning: 1, synchronised: false }));
    expect(await service.events()).toMatchObject([{ selfClearing: true, monitors: ['SUB', 'R2'] }, { id: first.id }]);
  });

  it('replace their first reading, and can be removed and sent again', async () => {
    const service = await start({ openS: 1 });
    const remove = async (id: string) =>
      (await service.api(`feeders/north/records/${id}`, { method: 'DELETE' })).status;
    await service.upload(old(r2), '?monitor=SUB&channels=IA=5,IB=6,IC=4,VA=2,VB=3,VC=1');
    const [{ id, type }] = await service.events();
    expect(type).toBe('CG');
    await service.upload(old(r2), '?monitor=SUB');
    expect(await service.events()).toMatchObject([{ id, type: 'AG', monitors: ['SUB'] }]);
    await outlastWindow();
    const [ofR2] = await service.upload(old(r2));
    expect(await service.events()).toMatchObject([{ id, monitors: ['R2'], location: { line: 'far' } }]);

    const [ofSub] = await service.upload(old(sub));
    expect(await remove(ofR2.recordId)).toBe(202);
    expect(await service.settledOn(seenBy(1))).toMatchObject([{ id, monitors: ['SUB'] }]);
    await outlastWindow();
    await remove(ofSub.recordId);
    await service.settledOn((events) => events.length === 0);
    expect(await service.get(`events/${id}`)).toMatchObject({ withdrawn: true, status: 'closed' });
    expect(await remove(ofSub.recordId)).toBe(404);
    await outlastWindow();
    await service.upload(old(sub));
    expect(await service.events()).toMatchObject([{ id, kind: 'fault' }]);

    const csvs = [2000, 7000].map((offsetM) => csvOf(simulateFault({ site: { line: 'far', offsetM } }).records[0]));
    for (const bytes of [...csvs, csvs[0]]) await service.upload([{ name: 'wave.csv', bytes }], '?monitor=SUB');
    const undated = (await service.events()).filter((event) => event.id !== id);
    expect(undated.map(({ location }) => Math.round(location.offsetM / 1000)).sort((a, b) => a - b)).toEqual([2, 7]);
    expect(service.alerts()).toEqual([]);
  });
});

function csvOf({ channels, rateHz }: SampleBlock): Uint8Array {
  const columns = Object.values(channels);
  const rows = Array.from(columns[0], (_, row) => [row / rateHz, ...columns.map((values) => values[row])]);
  return Buffer.from([['time (s)', ...Object.keys(channels)], ...rows].join('\n'));
}

describe('old records', () => {
  it("in an archive that is filed by relay, and larger than the locator's memory, give each fault once and no alert", async () => {
    const [path, faults] = [temporaryFolder(), 260];
    const service = await start({ archive: true, path });
    const copy = (record: SampleBlock) => {
      const days = Array.from({ length: faults }, (_, day) => old(record, { laterS: 1.2 * DAY_S * day }));
      write(join(path, record.monitorId), days.flat());
    };
    copy(sub);
    await service.settledOn((events) => events.length === faults, 140_000);
    copy(r2);
    const isWhole = (events: any[]) => events.filter(({ monitors }) => monitors.length === 2).length === faults;
    const events = await service.settledOn(isWhole, 280_000);
    expect(events).toHaveLength(faults);
    expect(new Set(events.map(({ status, history, location }) => `${status} ${history} ${location.line}`))).toEqual(
      new Set(['logged archive far']),
    );
    // The second relay's first events were withdrawn, and leave no strike.
    const strikes = service.app.get(Database).get('SELECT count(strike) AS count FROM strikes');
    expect(strikes).toEqual({ count: faults });
    await until('a weak spot', async () => (await service.get('spots')).spots.length > 0);
    expect(service.alerts()).toEqual([]);
  }, 300_000);

  it('in an unmarked flood give one digest, while a wrong clock and an unusable file each raise their own', async () => {
    const [path, copied] = [temporaryFolder(), temporaryFolder()];
    write(
      path,
      [0, 2, 4, 6, 8, 10].flatMap((day) => old(sub, { laterS: day * DAY_S })),
    );
    const service = await start({ path });
    await service.settledOn((events) => events.length === 6);
    const alarms = service.app.get(RecordAlarms);
    alarms.check(Date.now() + 60_000);
    expect((await service.get('alarms')).alarms).toMatchObject([{ title: 'north: 6 old faults came at once' }]);

    write(copied, old(sub, { laterS: 20 * DAY_S }));
    writeFileSync(
      join(service.data, 'replay.json'),
      JSON.stringify({ feeders: [{ id: 'north', model: 'feeder.dss' }] }),
    );
    await replay([copied], {
      config: join(service.data, 'replay.json'),
      url: service.url,
      speed: 'full',
      archive: true,
    });
    expect((await service.settledOn((events) => events.length === 7))[0]).toMatchObject({ history: 'archive' });

    service.drop([...old(sub, { laterS: 30 * DAY_S }), { name: 'cut.cff', bytes: Buffer.from('nonsense') }]);
    expect((await service.settledOn((events) => events.length === 8))[0]).toMatchObject({ status: 'open' });
    await until('the alarm', () => service.alerts().length === 3);
    expect(new Set(service.alerts())).toEqual(new Set(['fault', 'old-faults', 'unusable-file']));
    const unusable = (await service.get('alarms')).alarms.find(({ kind }: any) => kind === 'unusable-file');
    expect(unusable.lines[1]).toContain('cut.cff');
    await service.api(`alarms/${unusable.id}/acknowledge`, { method: 'POST' });
    alarms.check(Date.now());
    expect((await service.get('alarms')).alarms).toHaveLength(1);
  });
});
