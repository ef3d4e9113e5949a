import { expect, it } from 'vitest';
import { Database } from '#storage';
import { CREDENTIALS, fault, follow, startConsole } from '../../../../test/support/console.js';
import { until } from '../../../../test/support/processes.js';
import { ChangeFeed } from './change-feed.js';

const first = async ({ events }, count) =>
  (await until(`${count} changes`, () => events.length >= count && events)).slice();

it('resumes after the last id, across a restart, with nothing missed or doubled', async () => {
  const before = await startConsole();
  await before.report(fault({ id: 'earlier' }));
  const stream = await follow(before.url);
  await before.report(fault({ id: 'seen' }));
  const [seen] = await first(stream, 1);
  expect(seen).toMatchObject({ event: 'event', data: { id: 'seen', feederName: 'North Ridge' } });
  stream.response.destroy();
  await before.report(fault({ id: 'missed', warnings: ['one\n\nevent: two'] }));
  await before.close();

  const after = await startConsole({}, { data: before.data });
  const resumed = await follow(after.url, { 'Last-Event-ID': String(seen.id) });
  await after.act('seen', { action: 'acknowledge' });
  expect(await first(resumed, 2)).toMatchObject([
    { id: seen.id + 1, data: { id: 'missed', warnings: ['one\n\nevent: two'] } },
    { id: seen.id + 2, data: { id: 'seen', status: 'acknowledged' } },
  ]);
});

it('tells a reader to start afresh when its id is too old or from elsewhere', async () => {
  const { url, app } = await startConsole();
  app.get(Database).transaction(() => {
    for (let index = 0; index < 5002; index++) app.get(ChangeFeed).append('monitor', { index });
  });
  for (const id of ['1', '9999', 'x']) {
    expect(await first(await follow(url, { 'Last-Event-ID': id }), 1)).toEqual([
      { id: 5002, event: 'reset', data: {} },
    ]);
  }
  const oldest = await first(await follow(url, { 'Last-Event-ID': '2' }), 5000);
  expect(oldest.every(({ data }, at) => data.index === at + 2)).toBe(true);
});

it('ends with the session that opened it', async () => {
  const { url, api } = await startConsole({ access: { credentials: CREDENTIALS } });
  const signedIn = await api('session', { body: { name: 'viewer', password: 'viewer-token' } });
  const headers = { Cookie: signedIn.headers['set-cookie']![0].split(';')[0] };
  const { response } = await follow(url, headers);
  expect(response.statusCode).toBe(200);
  await api('session', { method: 'DELETE', headers });
  await until('the stream to end', () => response.complete);
});
