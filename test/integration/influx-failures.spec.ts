import { once } from 'node:events';
import { type RequestListener, createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { HistorianModule } from '#apps/historian';
import { InputError } from '#domain';
import { HOUR_NS, InfluxTimeSeries } from '#storage';
import { loopbackCertificate } from '../support/certificate.js';
import { call, startConsole } from '../support/console.js';
import { TIME_NS, trend } from '../support/messages.js';
import { freePorts, until } from '../support/processes.js';
import { describeWith, program } from '../support/requirement.js';
import { startInflux } from '../support/servers/influx.js';
import { INFLUX } from '../support/services.js';

const DAY_NS = 24n * HOUR_NS;
const MIDNIGHT_NS = TIME_NS - (TIME_NS % DAY_NS);
const ALWAYS = { feederId: 'north', fromNs: 0n, toNs: 2n ** 62n };

async function listen(listener: (...exchange: Parameters<RequestListener>) => unknown): Promise<string> {
  const server = createServer((request, response) => void listener(request, response)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as any).port}`;
}

describeWith([INFLUX], 'a real InfluxDB whose max-row-limit is 3', () => {
  let server: Awaited<ReturnType<typeof startInflux>>;
  beforeAll(async () => void (server = await startInflux(undefined, { INFLUXDB_HTTP_MAX_ROW_LIMIT: '3' })));
  afterAll(() => server?.remove());

  /** A store that writes to the server, and one that queries it through `answer`, which may change each query. */
  async function through(database: string, version: 1 | 3, answer: (search: URLSearchParams) => string | void) {
    const url = await listen(async (request, response) => {
      const target = new URL(request.url!, server.address.url);
      const own = target.pathname === '/query' && answer(target.searchParams);
      if (own) return void response.end(JSON.stringify({ results: [{ statement_id: 0, error: own }] }));
      const body = request.method === 'POST' ? Buffer.concat(await request.toArray()) : undefined;
      const real = await fetch(target, { method: request.method, body });
      response.writeHead(real.status).end(await real.text());
    });
    return [new InfluxTimeSeries({ ...server.address, database }), new InfluxTimeSeries({ url, version, database })];
  }
  const tenMonitors = (hours: bigint[]) =>
    hours.flatMap((hour) =>
      Array.from({ length: 20 }, (_, at) =>
        trend({ monitorId: `M${at >> 1}`, timeNs: MIDNIGHT_NS + hour * HOUR_NS + BigInt(at), resistanceOhm: at % 2 }),
      ),
    );

  it('has every series summarised, with one DELETE for many hours and none when nothing is old', async () => {
    const statements: string[] = [];
    const [direct, store] = await through('whole', 1, (search) => void statements.push(search.get('q')!));
    await direct.writeTrends(tenMonitors([0n, 1n, 5n]));
    for (let turn = 0; turn < 2; turn++) await store.age(MIDNIGHT_NS + DAY_NS, 0n);
    expect((await store.trends(ALWAYS)).map(({ resistanceOhm }) => resistanceOhm)).toEqual(Array(30).fill(0.5));
    expect(statements.filter((statement) => statement.startsWith('DELETE'))).toHaveLength(1);
  });

  it('has nothing deleted when answers are cut short all the same', async () => {
    const [direct, store] = await through('cut', 1, (search) => search.delete('chunked'));
    const points = tenMonitors([0n]);
    await direct.writeTrends(points);
    await expect(store.age(MIDNIGHT_NS + DAY_NS, 0n)).rejects.toThrow(/cut short|none was deleted/);
    expect(await direct.trends(ALWAYS)).toEqual(expect.arrayContaining(points));
  });

  it('gives 56 days of trends behind a stand-in for the limits of InfluxDB 3 Core', async () => {
    let exists = false;
    const [direct, store] = await through('three', 3, (search) => {
      search.delete('params');
      search.set('chunked', 'true');
      if (!exists) return 'Cannot retrieve database: External error: database not found: three';
      const [from, to] = /time >= (\d+) AND time < (\d+)/.exec(search.get('q')!)!.slice(1).map(BigInt);
      const isLong = to - from > 3n * DAY_NS;
      return isLong ? 'External error: Query would scan 432 Parquet files, exceeding the file limit.' : undefined;
    });
    const feederId = `it's \\ $monitor' OR ''='`;
    const range = { feederId, monitorId: 'SUB', fromNs: MIDNIGHT_NS, toNs: MIDNIGHT_NS + 56n * DAY_NS };
    expect(await store.trends(range)).toEqual([]);

    const points = Array.from({ length: 56 * 24 }, (_, hour) =>
      trend({ feederId, timeNs: MIDNIGHT_NS + BigInt(hour) * HOUR_NS, resistanceOhm: hour }),
    );
    await direct.writeTrends([...points, trend({ timeNs: MIDNIGHT_NS })]);
    exists = true;
    expect(await store.trends({ ...range, stepS: 3600 })).toEqual(points);
    const weekly = { ...range, stepS: 7 * 86_400 };
    const means = (await direct.trends(weekly)).map(({ resistanceOhm }) => expect.closeTo(resistanceOhm, 9));
    expect((await store.trends(weekly)).map(({ resistanceOhm }) => resistanceOhm)).toEqual(means);
  });
});

describeWith([INFLUX, program('openssl')], 'a real InfluxDB on TLS', () => {
  it('is trusted by `ca`, and blames no point for a wrong scheme', async () => {
    const { certFile, keyFile } = loopbackCertificate();
    const [port] = await freePorts(1);
    const server = await startInflux(port, {}, { certFile, keyFile });
    onTestFinished(() => server.remove().then(() => {}));
    const settings = { url: `https://127.0.0.1:${port}`, version: 1, database: 'grid' } as const;
    const failureOf = (url: string) =>
      new InfluxTimeSeries({ ...settings, url }).writeTrends([trend()]).catch((error) => error);

    expect((await failureOf(settings.url)).message).toContain('self-signed');
    const plain = await failureOf(`http://127.0.0.1:${port}`);
    expect(plain.message).toMatch(/HTTP 400 .*HTTPS/);
    expect(plain).not.toBeInstanceOf(InputError);
    const store = new InfluxTimeSeries({ ...settings, ca: certFile });
    await store.writeTrends([trend()]);
    expect(await store.trends(ALWAYS)).toEqual([trend()]);
  });
});

describe('a server in the place of InfluxDB', () => {
  it.each([
    [400, '{"code":"invalid","message":"organization name or id is required"}', false],
    [422, '<html>Unprocessable</html>', false],
    [200, '<html>Sign in</html>', false],
    [422, '{"message":"failure writing points to database: partial write: field type conflict"}', true],
    [400, '{"error":"partial write of line protocol occurred"}', true],
  ])('that answers %i %s is a refusal of the points: %s', async (status, body, isRefusal) => {
    const url = await listen((_request, response) => response.writeHead(status).end(body));
    const writing = new InfluxTimeSeries({ url, version: 3, database: 'grid' }).writeTrends([trend()]);
    await expect(writing).rejects.toThrow(body);
    expect(await writing.catch((error) => error instanceof InputError)).toBe(isRefusal);
  });

  it('that hangs fails /readyz until it answers', async () => {
    let answer = () => {};
    const url = await listen((request, response) => {
      if (request.method === 'POST') answer = () => response.writeHead(204).end();
      else response.end('{}');
    });
    const service = await startConsole({ influx: { url, version: 1 } }, { apps: [HistorianModule] });
    const problems = async () => (await call(service.url, '/readyz')).json.problems;
    await service.bus.publish('trends', [trend()]);
    expect(await until('the report', problems)).toMatchObject({ 'time-series': expect.stringContaining('answer') });
    await until('recovery', async () => (answer(), !(await problems())?.['time-series']));
  });
});
