import { copyFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { expect, it, onTestFailed, onTestFinished } from 'vitest';
import { Cluster } from '../support/cluster.js';
import { call, streamFault } from '../support/console.js';
import { DETECTOR, MODEL } from '../support/known-faults.js';
import { until } from '../support/processes.js';
import { temporaryFolder } from '../support/temporary.js';

it('admits one service to a data folder, leaves whole files at a stop, and starts despite damaged rows', async () => {
  const feeders = [{ id: 'north', model: 'feeder.dss' }];
  const cluster = new Cluster({ data: 'data', feeders, detector: DETECTOR }, { 'feeder.dss': MODEL });
  onTestFailed(() => console.error(cluster.logs));
  onTestFinished(() => cluster.remove());
  const data = join(cluster.folder, 'data');
  const first = await cluster.serve();

  const second = await cluster.run('serve');
  expect(second).toEqual({ code: 2, output: expect.stringMatching(/data.\w+\.db: is in use by another Faultline/) });

  await call(first.url, '/api/v1/ingest/reports', { body: { feeder: 'north', line: 'far', closed: true } });
  await streamFault(first.url, 'north');
  await until('the event', async () => (await first.get('/api/v1/events')).events[0]?.monitors.length === 2);
  expect(await first.exit('SIGTERM')).toBe(0);
  const logs = readdirSync(data).filter((name) => name.endsWith('-wal'));
  expect(logs.filter((name) => statSync(join(data, name)).size > 0)).toEqual([]);
  const copy = join(temporaryFolder(), 'console.db');
  copyFileSync(join(data, 'console.db'), copy);
  expect(new Libsql(copy).prepare('SELECT count(*) AS count FROM events').all()).toEqual([{ count: 1 }]);

  const bus = new Libsql(join(data, 'bus.db'));
  bus.exec(`UPDATE state SET payload = 'text'; UPDATE journal SET payload = x'ffffff' WHERE place = 1`);
  bus.close();
  const third = await cluster.serve();
  expect(third.output).toMatch(/bus\.db: row \d+ of state is damaged/);
  expect((await third.get('/api/v1/events')).events).toHaveLength(1);
  const { output } = await cluster.run('dead-letters');
  for (const table of ['state', 'journal'])
    expect(output).toMatch(new RegExp(`bus\\.db: row \\d+ of ${table} is damaged`));
});
