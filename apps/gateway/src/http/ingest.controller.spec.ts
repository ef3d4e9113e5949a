import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseTime } from '#domain';
import { encodeBatch } from '#messaging';
import { hashToken, newToken } from '#runtime';
import { ROOT } from '../../../../test/support/cache.js';
import { balancedWaveform } from '../../../../test/support/captures.js';
import { startGateway, writeModel } from '../../../../test/support/gateway.js';
import { until } from '../../../../test/support/processes.js';
import { temporaryFolder } from '../../../../test/support/temporary.js';
import { IngestLimits } from './ingest-limits.js';

const time = '2026-03-14T09:51:40.5Z';
const block = { feederId: 'north', monitorId: 'HEAD', ...balancedWaveform(4800, 0.02) };
const answer = async (request: Promise<Response>) => [(await request).status, await (await request).json()];

describe('the ingest routes', () => {
  it("pass on samples, under the model's spelling of the monitor", async () => {
    const gateway = await startGateway();
    expect(await answer(gateway.post('samples', encodeBatch('samples', [block])))).toEqual([202, { accepted: 1 }]);
    expect(await until('the block', () => gateway.samples[0])).toEqual({ ...block, monitorId: 'head' });
  });

  it('pass on the three kinds of report, with the same id each time', async () => {
    const gateway = await startGateway();
    const reports = [
      { line: 'EAST', tripped: true, time, batteryVolts: 3.1 },
      { feeder: 'north', bus: 'w', retainedPu: { A: 0.6 }, time },
      { line: 'tie', closed: true, time },
    ];
    for (const _ of [1, 2]) expect(await answer(gateway.post('reports', reports))).toEqual([202, { accepted: 3 }]);
    await until('the reports', () => gateway.evidence.length === 6);
    expect(gateway.evidence.slice(0, 3)).toMatchObject([
      { medium: 'indicator', feederId: 'north', line: 'east', tripped: true, timeNs: parseTime(time) },
      { medium: 'sag', bus: 'w', retainedPu: { A: 0.6 } },
      { medium: 'switch', line: 'tie', closed: true },
    ]);
    expect(gateway.evidence.slice(3)).toEqual(gateway.evidence.slice(0, 3));
  });

  it('keep the newest of each state of plant in force, and refuse what the plant cannot be', async () => {
    const gateway = await startGateway({ feeders: [{ id: 'north', model: join(ROOT, 'deploy/demo/moor.dss') }] });
    const tap = { element: 'Transformer.regulator', quantity: 'tapStep', value: 5, time };
    const earlier = { ...tap, quantity: 'tapPu', value: 1, time: '2026-03-14T09:00:00Z' };
    const output = { element: 'solarfarm', quantity: 'outputW', value: 2.5e6, time };
    expect(await answer(gateway.post('reports', [tap, earlier, output]))).toEqual([202, { accepted: 3 }]);
    await until('the reports', () => gateway.evidence.length === 3);
    expect(gateway.state).toMatchObject([
      { medium: 'plant', element: 'Regulator', quantity: 'tapStep', value: 5, timeNs: parseTime(time) },
      { medium: 'plant', element: 'SolarFarm', value: 2.5e6 },
    ]);
    for (const [wrong, message] of [
      [{ ...tap, value: 17 }, 'tapStep of Regulator should be a whole number from -16 to 16, but is 17'],
      [{ ...output, value: 2.5e9 }, 'outputW of SolarFarm should be a number from'],
      [{ ...tap, element: 'Bank' }, 'the model has no transformer'],
      [{ ...tap, quantity: 'tap' }, 'tapStep'],
    ] as const) {
      const [status, body] = await answer(gateway.post('reports', wrong));
      expect([status, JSON.stringify(body)]).toEqual([400, expect.stringContaining(message)]);
    }
  });

  it('say what is wrong, and pass on none of the request', async () => {
    const model = writeModel();
    const gateway = await startGateway({ feeders: ['north', 'south'].map((id) => ({ id, model })) });
    const good = { feeder: 'north', line: 'east', tripped: true };
    const cases: [string, unknown, number, string][] = [
      ['reports', [good, { ...good, line: 'L9' }], 400, 'report 2: the model of feeder "north" has no line "L9"'],
      ['reports', { ...good, feeder: undefined }, 400, 'needs "feeder", since 2 are configured'],
      ['reports', { ...good, tripped: 'yes' }, 400, 'tripped: Invalid input: expected boolean'],
      ['reports', { ...good, closed: true }, 400, 'needs exactly one of'],
      ['reports', { ...good, time: '2026-03-14 09:51:40' }, 400, 'the zone is required'],
      ['reports', { feeder: 'north', bus: 'w', retainedPu: { A: 62 } }, 400, '0.62 for 62 %'],
      ['reports', Buffer.from('['.repeat(200_000) + ']'.repeat(200_000)), 400, 'needs exactly one of'],
      ['reports', new Uint8Array(2 ** 20 + 1), 413, 'larger than the limit'],
      ['samples', Buffer.from('{}'), 400, 'does not decode as faultline.v1.SamplesBatch'],
      ['samples', encodeBatch('samples', [block, { ...block, monitorId: 'x' }]), 400, 'no monitor "x"; it has head'],
    ];
    for (const [route, body, status, message] of cases) {
      expect(await answer(gateway.post(route, body))).toEqual([status, { error: expect.stringContaining(message) }]);
    }
    expect([...gateway.evidence, ...gateway.samples]).toEqual([]);
  });

  it('need the ingest role, and limit each credential by itself', async () => {
    const roles = ['viewer', 'ingest', 'ingest'] as const;
    const tokens = roles.map(() => newToken());
    const credentials = roles.map((role, at) => ({ name: `user ${at}`, role, hash: hashToken(tokens[at]) }));
    const gateway = await startGateway({ access: { credentials }, gateway: { requestsPerS: 1 } });
    const post = (at: number) => gateway.post('reports', [], { authorization: `Bearer ${tokens[at]}` });
    expect((await gateway.post('reports', [])).status).toBe(401);
    expect((await post(0)).status).toBe(403);
    const burst = await Promise.all([1, 1, 1, 1].map(post));
    expect(burst.find(({ status }) => status === 429)?.headers.get('retry-after')).toBe('1');
    expect((await post(2)).status).toBe(202);
  });

  it('keep the newest switch position in force over one that comes late, also after a restart', async () => {
    const data = temporaryFolder();
    const first = await startGateway({ data });
    await first.post('reports', { line: 'tie', closed: true, time: '2026-03-14T10:00:00Z' });
    await first.close();
    const second = await startGateway({ data });
    await second.post('reports', { line: 'tie', closed: false, time: '2026-03-14T09:00:00Z' });
    await second.close();
    expect(second.evidence).toMatchObject([{ closed: false }]);
    expect(second.state).toMatchObject([{ closed: true }]);
  });
});

describe('IngestLimits', () => {
  const request = { headers: {} };

  it('refills with time', async () => {
    let nowMs = 0;
    const limits = new IngestLimits(2, () => nowMs);
    const call = () => limits.within('a', request, 1, async () => 'done').catch(() => 'refused');
    expect([await call(), await call(), await call()]).toEqual(['done', 'done', 'refused']);
    nowMs = 500;
    expect([await call(), await call()]).toEqual(['done', 'refused']);
  });

  it('bounds the bytes in hand', async () => {
    const limits = new IngestLimits(100);
    const inner = () => limits.within('b', request, 200 * 2 ** 20, async () => 'done');
    await expect(limits.within('a', request, 200 * 2 ** 20, inner)).rejects.toThrow('Too much is waiting');
    expect(await inner()).toBe('done');
  });
});
