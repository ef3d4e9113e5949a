import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { InfluxTimeSeries } from '#storage';
import { trend } from '../support/messages.js';
import { describeWith } from '../support/requirement.js';
import { INFLUX, influxSettings } from '../support/services.js';
import { onDay } from '../support/strikes.js';

const read = (path: string) => readFileSync(new URL(`../../deploy/grafana/${path}`, import.meta.url), 'utf8');
const dashboard = JSON.parse(read('dashboards/feeder.json'));
const targets = dashboard.panels.flatMap((panel: any) =>
  panel.targets.map(({ refId, query }: any) => [`${panel.title}, ${refId}`, query]),
);

/** The feeder on show has 7 in every figure but its counts, and the other has 9. */
const VALUES = { north: 7, 'north-east': 9 };

describeWith([INFLUX], 'the Grafana dashboard on a real InfluxDB', () => {
  let settings: Awaited<ReturnType<typeof influxSettings>>;

  async function run(query: string): Promise<unknown[]> {
    const q = query
      .replace('$feeder', 'north')
      .replace('$quantity', dashboard.templating.list[1].current.value)
      .replace('$__interval', '1h')
      .replace('$timeFilter', `time >= ${onDay(0) / 1_000_000n}ms and time <= ${onDay(30) / 1_000_000n}ms`);
    const body = new URLSearchParams({ db: settings.database, q });
    const answer: any = await (await fetch(`${settings.url}/query`, { method: 'POST', body })).json();
    expect(answer).toMatchObject({ results: [{ series: expect.any(Array) }] });
    return answer.results[0].series.flatMap(({ values }: any) => values.flatMap((row: unknown[]) => row.slice(1)));
  }

  beforeAll(async () => {
    settings = await influxSettings();
    const store = new InfluxTimeSeries(settings);
    for (const [feederId, value] of Object.entries(VALUES)) {
      const figures = { feederId, resistanceOhm: value, reactanceOhm: value, quality: value };
      for (const quantity of ['positive', 'source', 'fault'] as const) {
        await store.writeTrends([1, 20].map((day) => trend({ ...figures, quantity, timeNs: onDay(day) })));
      }
      const location = {
        line: 'L1',
        distanceM: value,
        intervalM: [value, value] as [number, number],
        probability: value,
      };
      const fault = { id: 'e', feederId, revision: 0, kind: 'fault', type: 'AG', location } as const;
      await store.writeEvents(
        Array.from({ length: 2 * value }, (_, at) => ({
          ...fault,
          selfClearing: at < value,
          timeNs: onDay(2 + at / 99),
        })),
      );
    }
    await store.age(onDay(10), onDay(0));
  });

  it.each<[string, string]>(targets)('gives the chosen feeder’s figures for "%s"', async (_, query) => {
    const cells = await run(query);
    expect(cells).not.toContain(null);
    expect(new Set(cells.filter((cell) => typeof cell === 'number' && cell !== 0))).toEqual(new Set([VALUES.north]));
  });

  it('lists the feeders', async () => {
    expect(new Set(await run(dashboard.templating.list[0].query))).toEqual(new Set(Object.keys(VALUES)));
  });

  it('uses the data source that is provisioned', () => {
    const [{ type, uid }] = parse(read('provisioning/datasources/faultline.yaml')).datasources;
    for (const { datasource } of dashboard.panels) expect(datasource).toEqual({ type, uid });
  });
});
