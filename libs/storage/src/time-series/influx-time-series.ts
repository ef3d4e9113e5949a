import type { InfluxSettings } from '#config';
import { type TrendPoint, compareNs, messageOf, NS_PER_S, parseTime } from '#domain';
import { exceedsFileLimit, type Row } from './influx-answers.js';
import { InfluxHttp } from './influx-http.js';
import { eventFromRow, eventToPoint, toTag, trendFromRow, trendToPoint } from './influx-points.js';
import type { EventPoint, TimeRange, TimeSeriesStore, TrendQuery } from './time-series-store.js';
import { HOUR_NS, MOST_POINTS, UNSUMMARISED, clampTime, stepNsOf } from './time-series-store.js';

const RAW = 'impedance';
const HOURLY = 'impedance_hourly';
const FIELDS = ['resistance_ohm', 'reactance_ohm', 'quality'];
const MEANS = `${FIELDS.map((field) => `mean(${field}) AS ${field}`).join(', ')}, count(quality) AS points`;
const SUMMARISED = UNSUMMARISED.map((quantity) => `quantity != '${quantity}'`).join(' AND ');
const NEWEST = `ORDER BY time DESC LIMIT ${MOST_POINTS}`;
/** InfluxDB 3 writes a file for each ten minutes, so a shorter range would read no fewer. */
const MIN_SPLIT_NS = 600n * NS_PER_S;

type Span = Omit<TimeRange, 'feederId'>;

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
    const from = (span: Span): string => `FROM ${RAW}, ${HOURLY} WHERE ${tags.join(' AND ')} AND ${during(span)}`;
    const statementOf = (span: Span): string =>
      stepS === undefined
        ? `SELECT * ${from(span)} ${NEWEST}`
        : `SELECT ${MEANS} ${from(span)} GROUP BY time(${stepNsOf(stepS) / NS_PER_S}s), * fill(none) ${NEWEST}`;
    const points = mergeSameTimes(await this.selectOver(query, statementOf, parameters)).map(trendFromRow);
    const seriesOf = (point: TrendPoint): string => `${point.monitorId}\0${point.quantity}`;
    return points
      .sort((a, b) => compareNs(a.timeNs, b.timeNs) || (seriesOf(a) < seriesOf(b) ? -1 : 1))
      .slice(-MOST_POINTS);
  }

  async events(range: TimeRange): Promise<EventPoint[]> {
    const statementOf = (span: Span): string =>
      `SELECT * FROM event WHERE feeder = $feeder AND ${during(span)} ${NEWEST}`;
    const rows = await this.selectOver(range, statementOf, { feeder: toTag(range.feederId) });
    return rows.slice(0, MOST_POINTS).map(eventFromRow).reverse();
  }

  /**
   * Done here, since retention policies refuse old records and each version downsamples in its own way. A SELECT reads
   * only the shards of its time range, but a DELETE visits them all. So a measurement gets one only when it holds
   * something to delete, and one covers all the hours that were summarised.
   */
  async age(summariseBeforeNs: bigint, deleteBeforeNs: bigint, signal?: AbortSignal): Promise<void> {
    // InfluxDB 3 cannot delete points; its database's retention period applies.
    if (this.settings.version === 3) return;
    await this.summarise(summariseBeforeNs, signal);
    for (const [measurement, field] of [
      [RAW, 'quality'],
      [HOURLY, 'quality'],
      ['event', 'revision'],
    ]) {
      const expired = `FROM ${measurement} WHERE time < ${deleteBeforeNs}`;
      const [oldest] = await this.http.select(`SELECT ${field} ${expired} LIMIT 1`, {}, signal);
      if (oldest) await this.http.change(`DELETE ${expired}`, signal);
    }
  }

  close(): void {}

  /** Halves a range that is too long for InfluxDB 3 Core. The later half's rows come first. */
  private async selectOver(
    span: Span,
    statementOf: (span: Span) => string,
    parameters: Record<string, string | undefined>,
  ): Promise<Row[]> {
    const [fromNs, toNs] = [span.fromNs, span.toNs].map(clampTime);
    try {
      return await this.http.select(statementOf(span), parameters);
    } catch (error) {
      if (!exceedsFileLimit(messageOf(error)) || toNs - fromNs <= MIN_SPLIT_NS) throw error;
    }
    const middleNs = (fromNs + toNs) / 2n;
    const later = await this.selectOver({ fromNs: middleNs, toNs }, statementOf, parameters);
    if (later.length >= MOST_POINTS) return later;
    return [...later, ...(await this.selectOver({ fromNs, toNs: middleNs }, statementOf, parameters))];
  }

  private async summarise(beforeNs: bigint, signal?: AbortSignal): Promise<void> {
    const select = (statement: string): Promise<Row[]> => this.http.select(statement, {}, signal);
    const rawIn = (span: Span): string => `FROM ${RAW} WHERE ${SUMMARISED} AND ${during(span)}`;
    // Spans that follow one another, each with how many of its points were summarised.
    const done: (Span & { points: number })[] = [];
    for (let fromNs = -(2n ** 63n); fromNs < beforeNs;) {
      const [oldest] = await select(`SELECT quality ${rawIn({ fromNs, toNs: beforeNs })} LIMIT 1`);
      if (!oldest) break;
      const timeNs = parseTime(oldest.time as string);
      const hourNs = timeNs - (((timeNs % HOUR_NS) + HOUR_NS) % HOUR_NS);
      const toNs = hourNs + HOUR_NS;
      const means = await select(`SELECT ${MEANS} ${rawIn({ fromNs: hourNs, toNs })} GROUP BY *`);
      await this.http.write(means.map((row) => trendToPoint(HOURLY, trendFromRow(row))));
      done.push({ fromNs, toNs, points: means.reduce((total, { points }) => total + Number(points), 0) });
      fromNs = toNs;
    }
    if (done.length === 0) return;
    // A count is one row, so no limit can cut it short. It also shows points that were back-filled meanwhile.
    for (const span of done) {
      const [count] = await select(`SELECT count(quality) AS points ${rawIn(span)}`);
      if (Number(count?.points) > span.points) {
        throw new Error(`only ${span.points} of ${count.points} old points were summarised, so none was deleted`);
      }
    }
    await this.http.change(`DELETE ${rawIn({ fromNs: done[0].fromNs, toNs: done[done.length - 1].toNs })}`, signal);
  }
}

function during({ fromNs, toNs }: Span): string {
  return `time >= ${clampTime(fromNs)} AND time < ${clampTime(toNs)}`;
}

/** A step may hold both hourly means and raw points, for which InfluxQL answers apart, or lie across a split. */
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
    row.points = weight + otherWeight;
  }
  return [...merged.values()];
}
