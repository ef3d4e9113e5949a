import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { NS_PER_S, addSeconds, formatTime } from '#domain';
import { writeComtrade } from '#formats';
import { SOME_SECOND_NS, balancedWaveform } from '../../../../test/support/captures.js';
import { feederWithStations, startGateway, writeModel } from '../../../../test/support/gateway.js';
import { until } from '../../../../test/support/processes.js';
import { cevText, eveText } from '../../../../test/support/sel-text.js';
import { temporaryFolder } from '../../../../test/support/temporary.js';

const at = (second: number) => addSeconds(SOME_SECOND_NS, second);

function record(second: number, station = 'head') {
  const { cfg, dat } = writeComtrade(balancedWaveform(1920, 0.1, at(second)), { station, nominalHz: 60 });
  return { cfg: Buffer.from(cfg), dat: Buffer.from(dat) };
}

function inbox(patienceS = 60) {
  const [path, data] = [temporaryFolder(), temporaryFolder()];
  const write = (name: string, bytes: Uint8Array | string) => writeFileSync(join(path, name), bytes);
  const drop = (stem: string, { cfg, dat }: ReturnType<typeof record>) => {
    write(`${stem}.DAT`, dat);
    write(`${stem}.cfg`, cfg);
  };
  const folder = { path, pollS: 0.05, settleS: 0.05, patienceS };
  const start = (settings = {}) => startGateway({ data, gateway: { folders: [folder] }, ...settings });
  return { folder, path, write, drop, start };
}

const starts = ({ samples }: { samples: { startNs: bigint }[] }) => samples.map(({ startNs }) => startNs);

describe('a watched folder', () => {
  it('waits for a record whose transfer pauses', async () => {
    const { path, write, start } = inbox();
    const gateway = await start();
    const { cfg, dat } = record(0);
    write('a.cfg', cfg);
    await sleep(250);
    write('a.dat', dat.subarray(0, dat.length / 2));
    await sleep(250);
    expect(gateway.samples).toEqual([]);
    appendFileSync(join(path, 'a.dat'), dat.subarray(dat.length / 2));
    const block = await until('the record', () => gateway.samples[0]);
    expect(block).toMatchObject({ feederId: 'north', monitorId: 'head', part: { index: 0, count: 1 } });
    expect(block.channels.VA).toHaveLength(192);
  });

  it("takes SEL reports and zips under any name, in the folder's time zone, with their status channels", async () => {
    const { folder, write, start } = inbox();
    write('C4_10007.TXT', cevText());
    write('b.ZIC', zipSync({ 'b.eve': Buffer.from(eveText({ cycles: 9 })) }));
    write('c.csv', 'time,VA,VB,VC\n2026-03-04 09:51:41.000,1,1,1\n2026-03-04 09:51:41.001,2,2,2');
    const gateway = await start({ gateway: { folders: [{ ...folder, timeZone: 'America/Chicago' }] } });
    await until('the reports', () => gateway.samples.length === 3);
    expect(formatTime(gateway.samples[2].startNs)).toMatch(/^2026-03-04T15:51:41/);
    for (const block of gateway.samples.slice(0, 2)) {
      expect(formatTime(block.startNs)).toMatch(/^2026-03-04T15:51:40/);
      expect(block.details).toMatchObject({ filtered: true, summary: { shot: 2 } });
      expect(block.details.status).toContainEqual(expect.objectContaining({ meaning: 'lockout' }));
    }
  });

  it('takes a record once, across restarts, copies and zips', async () => {
    const { path, write, drop, start } = inbox();
    mkdirSync(join(path, 'bay 1'));
    drop('bay 1/a', record(0));
    const first = await start();
    await until('the record', () => first.samples.length > 0);
    await first.close();

    drop('copy', record(0));
    const entries = [0, 1].flatMap((second) =>
      Object.entries(record(second)).map(([type, bytes]) => [`${second}.${type}`, bytes]),
    );
    write('export.zip', zipSync(Object.fromEntries(entries)));
    const second = await start();
    await until('the new record', () => starts(second).includes(at(1)));
    await second.close();
    expect([starts(first), starts(second)]).toEqual([[at(0)], [at(1)]]);
  });

  it('sets bad records aside with the reason, and takes the good ones beside them', async () => {
    const { path, write, drop, start } = inbox(0.2);
    drop('a stranger', record(0, 'Mill'));
    write('a stranger.hdr', 'notes');
    write('b.zip', 'not a zip');
    drop('c', record(2));
    const gateway = await start({ feeders: [feederWithStations()] });
    await until('both to be refused', async () =>
      (await gateway.status()).inputs.some((input: any) => input.dropped === 2),
    );
    const kept = readdirSync(join(path, 'rejected')).map((name) => {
      const folder = join(path, 'rejected', name);
      return [...readdirSync(folder).sort(), readFileSync(join(folder, 'reason.txt'), 'utf8')].join('|');
    });
    expect(kept.sort()).toEqual([
      expect.stringMatching(/^a stranger.DAT\|a stranger.cfg\|a stranger.hdr\|reason.txt\|.*station "Mill" is none of/),
      expect.stringMatching(/^b.zip\|reason.txt\|b.zip: /),
    ]);
    await until('the good record', () => gateway.samples[0]);
    expect(starts(gateway)).toEqual([at(2)]);
  });

  it('gives records without a date the time of their files, and keeps them apart', async () => {
    const { path, write, start } = inbox();
    for (const amperes of [100, 200]) {
      const rows = Array.from({ length: 192 }, (_, row) => [
        row / 1920,
        ...[0, 1, 2].map((phase) => amperes * Math.cos(2 * Math.PI * (row / 32 - phase / 3))),
      ]);
      write(`${amperes}.csv`, ['time (s),IA,IB,IC', ...rows].join('\n'));
      utimesSync(join(path, `${amperes}.csv`), 1_600_000_000, 1_600_000_000);
    }
    const gateway = await start();
    await until('both records', () => gateway.samples.length === 2);
    expect(starts(gateway).map((startNs) => startNs / NS_PER_S)).toEqual([1_600_000_000n, 1_600_000_000n]);
    expect(new Set(starts(gateway)).size).toBe(2);
    expect(gateway.samples).toMatchObject([{ synchronised: false }, { synchronised: false }]);
  });

  it('leaves a subfolder to the input that watches it', async () => {
    const { folder, path, drop, start } = inbox();
    mkdirSync(join(path, 'south'));
    drop('south/a', record(0));
    drop('z', record(1));
    const model = writeModel();
    const folders = [
      { ...folder, feeder: 'north' },
      { ...folder, path: join(path, 'south'), feeder: 'south' },
    ];
    const gateway = await start({
      feeders: folders.map(({ feeder }) => ({ id: feeder, model })),
      gateway: { folders },
    });
    await until('the last record', () => starts(gateway).includes(at(1)) && gateway.samples.length > 1);
    expect(gateway.samples.filter(({ startNs }) => startNs === at(0))).toMatchObject([{ feederId: 'south' }]);
  });

  it('follows no link, to read or to set aside', async () => {
    const [{ path, write, drop, start }, outside] = [inbox(0), inbox()];
    outside.drop('secret', record(0));
    for (const name of ['secret.cfg', 'secret.DAT']) symlinkSync(join(outside.path, name), join(path, name));
    for (const name of ['linked', 'rejected']) symlinkSync(outside.path, join(path, name));
    write('bad.cff', 'nonsense');
    drop('z', record(1));
    const gateway = await start();
    await until('the last record', () => gateway.samples.length > 0);
    await gateway.close();
    expect(starts(gateway)).toEqual([at(1)]);
    expect(readdirSync(outside.path)).toHaveLength(2);
    expect(existsSync(join(path, 'bad.cff'))).toBe(true);
  });

  it('sends a late record with the switch positions of its own time, also after a restart', async () => {
    const { drop, start } = inbox();
    const first = await start();
    const changes = [-20, -10, 10].map((second) => ({
      line: 'tie',
      closed: second === -10,
      time: formatTime(at(second)),
    }));
    await first.post('reports', changes);
    await first.close();
    drop('late', record(0));
    const second = await start();
    await until('the record', () => second.samples.length > 0);
    expect(second.evidence).toMatchObject([{ medium: 'switch', line: 'tie', closed: true, timeNs: at(-10) }]);
  });

  it('is refused if it holds a model, whose files it would set aside', async () => {
    const model = writeModel();
    const settings = { feeders: [{ id: 'north', model }], gateway: { folders: [{ path: dirname(model) }] } };
    await expect(startGateway(settings)).rejects.toThrow('gateway.folders[0].path: holds the model of feeder "north"');
  });

  it('says that the folder is missing, and starts when it appears', async () => {
    const path = join(temporaryFolder(), 'share');
    const gateway = await startGateway({ gateway: { folders: [{ path, pollS: 0.05 }] } });
    expect(await gateway.firstProblem()).toContain('no such file or directory');
    mkdirSync(path);
    await until('the problem to clear', async () => (await gateway.problems()).length === 0);
  });
});
