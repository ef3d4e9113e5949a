import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { InputError } from '#domain';
import { InfluxTimeSeries } from '#storage';
import { TIME_NS, trend } from '../support/messages.js';
import { describeWith } from '../support/requirement.js';
import { INFLUX, influxSettings } from '../support/services.js';
import { timeSeriesContract } from '../support/time-series-contract.js';

describeWith([INFLUX], 'time series in a real InfluxDB', () => {
  timeSeriesContract(async () => new InfluxTimeSeries(await influxSettings()));

  it('stores more points than fit in one request', async () => {
    const store = new InfluxTimeSeries(await influxSettings());
    await store.writeTrends(Array.from({ length: 12_000 }, (_, index) => trend({ timeNs: TIME_NS + BigInt(index) })));
    expect(await store.trends({ feederId: 'north', fromNs: 0n, toNs: 2n * TIME_NS })).toHaveLength(12_000);
  });

  it('calls a point bad input when the server will never take it', async () => {
    const settings = await influxSettings();
    const q = `CREATE DATABASE ${settings.database} WITH DURATION 1h`;
    await fetch(`${settings.url}/query`, { method: 'POST', body: new URLSearchParams({ q }) });
    const writing = new InfluxTimeSeries(settings).writeTrends([trend({ timeNs: 1n })]);
    await expect(writing).rejects.toThrow(InputError);
    await expect(writing).rejects.toThrow(/beyond retention policy/);
  });
});

describe('requests to a stand-in for InfluxDB', () => {
  async function standIn(status: number) {
    const requests: unknown[] = [];
    const server = createServer((request, response) => {
      void text(request).then((body) => {
        requests.push([request.url, request.headers.authorization, body]);
        response.writeHead(status).end();
      });
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    return { requests, url: `http://127.0.0.1:${(server.address() as any).port}/behind/proxy/`, database: 'grid' };
  }

  it.each([
    [{ version: 1, username: 'a', password: 'b' }, '/write?db=grid', 'Basic YTpi'],
    [{ version: 2, org: 'utility', token: 't' }, '/api/v2/write?org=utility&bucket=grid&precision=ns', 'Token t'],
    [{ version: 3, token: 't' }, '/api/v2/write?org=&bucket=grid&precision=ns', 'Token t'],
  ] as const)('follow the documented form for %o', async (settings, path, authorization) => {
    const { requests, ...address } = await standIn(204);
    await new InfluxTimeSeries({ ...address, ...settings }).writeTrends([trend()]);
    const line = `impedance,feeder=north,monitor=SUB,quantity=positive quality=1,reactance_ohm=-3,resistance_ohm=12 ${TIME_NS}`;
    expect(requests).toEqual([[`/behind/proxy${path}`, authorization, line]]);
  });

  it.each([401, 429, 503])('fail on HTTP %i in a way that is tried again', async (status) => {
    const failure = await new InfluxTimeSeries({ ...(await standIn(status)), version: 1 })
      .writeTrends([trend()])
      .catch((error) => error);
    expect(failure.message).toContain(String(status));
    expect(failure).not.toBeInstanceOf(InputError);
  });
});
