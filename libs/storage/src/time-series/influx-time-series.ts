import type { InfluxSettings } from '#config';
import { type TrendPoint, compareNs, parseTime } from '#domain';
import { InfluxHttp, type Row } from './influx-http.js';
import { eventFromRow, eventToPoint, toTag, trendFromRow, trendToPoint } from './influx-points.js';
import type { EventPoint, TimeRange, TimeSeriesStore, TrendQuery } from './time-series-store.js';
import { HOUR_NS, MOST_POINTS, UNSUMMARISED, clampTime, stepNsOf } from './time-series-store.js';

const RAW = 'impedance';
const HOURLY = 'impedance_hourly';
const FIELDS = ['resistance_ohm', 'reactance_ohm', 'quality'];
const MEANS = `${FIELDS.map((field) => `mean(${field}) AS ${field}`).join(', ')}, count(quality) AS points`;
const SUMMARISED = UNSUMMARISED.map((quantity) => `quantity != '${quantity}'`).join(' AND ');
const NEWEST = `ORDER BY time DESC LIMIT ${MOST_POINTS}`;

export class InfluxTimeSeries implements TimeSeriesStore {
  private readonly http: InfluxHttp;

  constructor(private readonly settings: InfluxSettings) {
    this.http = new InfluxHttp(settings);
  }

  async writeTrends(points: readonly TrendPoint[]): Promise<void> {
    await this.http.write(points.map((point) => trendToPoint(RAW, point)));
  }

  async writeEvents(points: readonly EventPoint[]): Promise<void> {
    await this.http.write(points.map(eventToPoint));
  }

  async trends(query: TrendQuery): Promise<TrendPoint[]> {
    const { feederId, monitorId, quantity, stepS } = query;
    const parameters = { feeder: toTag(feederId), monitor: monitorId && toTag(monitorId), quantity };
    const tags = Object.entries(parameters).flatMap(([tag, value]) =>
      value === undefined ? [] : [`${tag} = $${tag}`],
    );
    const from = `FROM ${RAW}, ${HOURLY} WHERE ${tags.join(' AND ')} AND ${during(query)}`;
    const statement =
      stepS === undefined
        ? `SELECT * ${from} ${NEWEST}`
        : `SELECT ${MEANS} ${from} GROUP BY time(${stepNsOf(stepS) / 1_000_000_000n}s), * fill(none) ${NEWEST}`;
    const points = mergeSameTimes(await this.http.query(statement, parameters)).map(trendFromRow);
    const seriesOf = (point: TrendPoint): string => `${point.monitorId}\0${point.quantity}`;
    return points
      .sort((a, b) => compareNs(a.timeNs, b.timeNs) || (seriesOf(a) < seriesOf(b) ? -1 : 1))
      .slice(-MOST_POINTS);
  }

  async events(range: TimeRange): Promise<EventPoint[]> {
    const statement = `SELECT * FROM event WHERE feeder = $feeder AND ${during(range)} ${NEWEST}`;
    return (await this.http.query(statement, { feeder: toTag(range.feederId) })).map(eventFromRow).reverse();
  }

  /** Done here, since retention policies refuse old records and each version downsamples in its own way. */
  async age(summariseBeforeNs: bigint, deleteBeforeNs: bigint): Promise<void> {
    // InfluxDB 3 cannot delete points; its database's retention period applies.
    if (this.settings.version === 3) return;
    while (await this.summariseOldestHour(summariseBeforeNs));
    for (const measurement of [RAW, HOURLY, 'event']) {
      await this.http.query(`DELETE FROM ${measurement} WHERE time < ${deleteBeforeNs}`);
    }
  }

  close(): void {}

  private async summariseOldestHour(beforeNs: bigint): Promise<boolean> {
    const [oldest] = await this.http.query(
      `SELECT quality FROM ${RAW} WHERE ${SUMMARISED} AND time < ${beforeNs} LIMIT 1`,
    );
    if (!oldest) return false;
    const timeNs = parseTime(oldest.time as string);
    const fromNs = timeNs - (((timeNs % HOUR_NS) + HOUR_NS) % HOUR_NS);
    const where = `WHERE ${SUMMARISED} AND ${during({ fromNs, toNs: fromNs + HOUR_NS })}`;
    const means = await this.http.query(`SELECT ${MEANS} FROM ${RAW} ${where} GROUP BY *`);
    await this.http.write(means.map((row) => trendToPoint(HOURLY, trendFromRow(row))));
    await this.http.query(`DELETE FROM ${RAW} ${where}`);
    return true;
  }
}

function during({ fromNs, toNs }: Omit<TimeRange, 'feederId'>): string {
  return `time >= ${clampTime(fromNs)} AND time < ${clampTime(toNs)}`;
}

/** A step may hold both hourly means and raw points, and InfluxQL answers for each measurement apart. */
function mergeSameTimes(rows: readonly Row[]): Row[] {
  const merged = new Map<string, Row>();
  for (const row of rows) {
    const key = JSON.stringify([row.time, row.monitor, row.quantity]);
    const other = merged.get(key);
    merged.set(key, row);
    if (!other) continue;
    const [weight, otherWeight] = [Number(row.points ?? 1), Number(other.points ?? 1)];
    for (const field of FIELDS) {
      row[field] = (weight * Number(row[field]) + otherWeight * Number(other[field])) / (weight + otherWeight);
    }
  }
  return [...merged.values()];
}
