import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../support/cache.js';
import { Cluster } from '../support/cluster.js';

const model = join(ROOT, 'deploy/demo/town.dss');
const TRUE_M = 2200;

it('locates a fault that simulate streams live, as samples and as PMU frames', async () => {
  const cluster = new Cluster({ feeders: [{ id: 'north', model }] });
  onTestFinished(() => cluster.remove());
  const service = await cluster.serve();
  const fault = [
    '--feeder',
    model,
    '--line',
    'Station_Market',
    '--offset',
    '600',
    '--resistance',
    '1',
    '--rate',
    '1600',
  ];

  for (const [type, format, start] of [
    ['AG', 'comtrade', '2026-03-01T10:00:00Z'],
    ['BC', 'c37118', '2026-03-01T11:00:00Z'],
  ]) {
    const flags = ['--type', type, '--format', format, '--start', start, '--url', service.url];
    expect(await cluster.run('simulate', ...fault, ...flags)).toEqual({
      code: 0,
      output: expect.stringContaining('as feeder north'),
    });
    const { location } = await service.until(`the ${type} fault`, async () =>
      (await service.get('/api/v1/events')).events.find((event: any) => event.type === type && event.location),
    );
    expect(Math.abs(location.distanceM - TRUE_M)).toBeLessThan(100);
  }
});
