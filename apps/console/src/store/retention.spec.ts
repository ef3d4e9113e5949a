import { statSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Database } from '#storage';
import { fault, startConsole } from '../../../../test/support/console.js';
import { TIME_NS, capture } from '../../../../test/support/messages.js';
import { AuditLog } from '../audit/audit-log.js';
import { Retention } from './retention.js';

const DAY_MS = 86_400_000;
const waveform = { startNs: TIME_NS, rateHz: 1000, synchronised: true, channels: { IA: new Float32Array(10_000) } };
const withEvidence = (id, changes = {}) => fault({ id, ...changes }, [capture({ waveform })]);

it('removes old evidence, then old events, and spares an incident that is not closed', async () => {
  const { report, act, get, app } = await startConsole({ console: { retention: { evidenceDays: 30, eventDays: 90 } } });
  await report(withEvidence('closed'), withEvidence('open'));
  await act('closed', { action: 'close' });
  const after = async (days) => {
    await app.get(Retention).sweep(Date.now() + days * DAY_MS);
    return Promise.all(['closed', 'open'].map(async (id) => (await get(`events/${id}/evidence`)).captures?.length));
  };
  expect([await after(29), await after(31), await after(91)]).toEqual([
    [1, 1],
    [0, 1],
    [undefined, 1],
  ]);
  expect(app.get(Database).all('SELECT * FROM actions')).toEqual([]);
});

it('keeps the last 10,000 failed sign-ins, and all else in the audit log', async () => {
  const { app } = await startConsole();
  const database = app.get(Database);
  database.transaction(() => {
    for (let at = 0; at <= 10_005; at++) app.get(AuditLog).record(`${at}`, at === 0 ? 'close' : 'failed sign-in');
  });
  await app.get(Retention).sweep(Date.now());
  expect(database.all('SELECT user FROM audit ORDER BY id LIMIT 2')).toEqual([{ user: '0' }, { user: '6' }]);
});

it('keeps the file within its size while ten times as much arrives, and gives up the harmless first', async () => {
  const { report, get, app } = await startConsole({ console: { retention: { maxMegabytes: 2 } } });
  await report(withEvidence('open'));
  const database = app.get(Database);
  for (let round = 0; round < 10; round++) {
    await report(...Array.from({ length: 50 }, (_, at) => withEvidence(`${round}.${at}`, { kind: 'switching' })));
    await app.get(Retention).sweep(Date.now());
    database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    expect(statSync(database.path).size).toBeLessThan(2.05e6);
  }
  expect((await get('events?limit=1000')).events).toHaveLength(501);
  expect((await get('events/open/evidence')).captures).toHaveLength(1);
});
