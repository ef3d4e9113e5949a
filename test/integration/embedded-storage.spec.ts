import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { expect, it, onTestFailed, onTestFinished } from 'vitest';
import { restore } from '#storage';
import { Cluster, type Served } from '../support/cluster.js';
import { call, follow, startConsole, streamFault } from '../support/console.js';
import { DETECTOR, MODEL } from '../support/known-faults.js';
import { until } from '../support/processes.js';
import { describeWith, program } from '../support/requirement.js';

const FEEDERS = Array.from({ length: 8 }, (_, index) => `f${index}`);

function embedded(): Cluster {
  const feeders = FEEDERS.map((id) => ({ id, model: 'feeder.dss' }));
  const cluster = new Cluster({ data: 'data', feeders, detector: DETECTOR }, { 'feeder.dss': MODEL });
  onTestFailed(() => console.error(cluster.logs));
  onTestFinished(() => cluster.remove());
  return cluster;
}

const eventsOf = async (service: Served) => (await service.get('/api/v1/events')).events;
const untilEvents = (service: Served, count: number) =>
  until(`${count} events`, async () => (await eventsOf(service)).length >= count);
const comment = ({ url }: Served, id: string, text: string) =>
  call(url, `/api/v1/events/${id}/actions`, { body: { action: 'comment', text } });

function expectIntact({ folder }: Cluster): void {
  for (const name of ['console.db', 'bus.db']) {
    const database = new Libsql(join(folder, 'data', name), { fileMustExist: true });
    expect(database.prepare('PRAGMA integrity_check').all()).toEqual([{ integrity_check: 'ok' }]);
    database.close();
  }
}

it('reopens with all that it had announced or accepted, after SIGKILL amid a storm of writes', async () => {
  const cluster = embedded();
  const first = await cluster.serve();
  const { events: announced } = await follow(first.url);
  await streamFault(first.url, FEEDERS[0]);
  const { id } = (await until('the first event', () => announced.find(({ event }) => event === 'event'))).data;

  const accepted: string[] = [];
  const keepCommenting = async (writer: number) => {
    for (let count = 0; count < 200; count++) {
      const text = `${writer}.${count}`;
      if ((await comment(first, id, text)).status === 200) accepted.push(text);
    }
  };
  const storm = Promise.allSettled([
    ...[1, 2, 3].map(keepCommenting),
    ...FEEDERS.slice(1).map((feederId) => streamFault(first.url, feederId)),
  ]);
  const latest = () => new Map(announced.filter(({ event }) => event === 'event').map(({ data }) => [data.id, data]));
  await until('a part of the storm', () => latest().size >= 4 && accepted.length >= 10);
  await first.exit('SIGKILL');
  await storm;

  const second = await cluster.serve();
  for (const { id, revision, location } of latest().values()) {
    expect(await second.get(`/api/v1/events/${id}/revisions/${revision}`)).toMatchObject({ location });
    expect((await second.get(`/api/v1/events/${id}/evidence`)).captures).not.toEqual([]);
  }
  const { actions } = await second.get(`/api/v1/events/${id}`);
  expect(actions.map(({ text }) => text)).toEqual(expect.arrayContaining(accepted));
  const feeders = (await eventsOf(second)).map(({ feederId }) => feederId);
  expect(feeders).toEqual([...new Set(feeders)]);
  await second.exit('SIGTERM');
  expectIntact(cluster);
});

describeWith([program('prlimit', 'util-linux')], 'when the disk takes no more', () => {
  it('says so, goes on showing what it has, and stores the fault when there is room', async () => {
    const cluster = embedded();
    const service = await cluster.serve();
    const limitFiles = (bytes: string) =>
      execFileSync('prlimit', [`--pid=${service.process.pid}`, `--fsize=${bytes}:`]);
    await streamFault(service.url, 'f0');
    await untilEvents(service, 1);
    const [{ id }] = await eventsOf(service);

    limitFiles('1');
    await streamFault(service.url, 'f1');
    const cause = expect.stringMatching(/console\.db: the disk is full/);
    await service.until('it told the operators', async () =>
      (await service.get('/api/v1/feeders')).problems.some((problem) => /(^|; )Cannot store events/.test(problem)),
    );
    expect(await call(service.url, '/readyz')).toMatchObject({ status: 503, json: { problems: { console: cause } } });
    expect(await comment(service, id, 'Refused')).toMatchObject({ status: 507, json: { error: cause } });
    expect(await eventsOf(service)).toHaveLength(1);

    limitFiles('unlimited');
    await untilEvents(service, 2);
    await service.until('it was ready again', async () => (await call(service.url, '/readyz')).status === 200);
    expect((await comment(service, id, 'Kept')).json.actions).toMatchObject([{ text: 'Kept' }]);
    expect(await service.exit('SIGTERM')).toBe(0);
    expectIntact(cluster);
  });
});

it('is backed up while it runs, and restored once it has stopped', async () => {
  const cluster = embedded();
  const backup = join(cluster.folder, "Monday's backup");
  const first = await cluster.serve();
  await streamFault(first.url, 'f0');
  await untilEvents(first, 1);
  const [{ id }] = await eventsOf(first);
  await comment(first, id, 'Before');
  expect(await cluster.run('backup', backup)).toMatchObject({ code: 0 });
  await comment(first, id, 'After');
  expect(await cluster.run('restore', backup)).toEqual({
    code: 2,
    output: expect.stringContaining('Stop the service'),
  });
  await first.exit('SIGKILL');

  expect(await cluster.run('restore', backup)).toEqual({ code: 0, output: expect.stringContaining('before-restore') });
  const { get, api, data } = await startConsole({}, { data: join(cluster.folder, 'data') });
  expect((await get(`events/${id}`)).actions).toMatchObject([{ text: 'Before' }]);
  expect((await api(`events/${id}/comtrade.zip`)).status).toBe(200);

  appendFileSync(join(backup, 'console.db'), 'x');
  await expect(restore(backup, data, 'aside')).rejects.toThrow('has changed since the backup');
});
