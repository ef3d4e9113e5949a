import { setImmediate as nextTurn } from 'node:timers/promises';
import type { TrendPoint } from '#domain';
import { type Database, type SqlValue, openDatabase } from '../sqlite/index.js';
import type { EventPoint, TimeRange, TimeSeriesStore, TrendQuery } from './time-series-store.js';
import { HOUR_NS, MOST_POINTS, UNSUMMARISED, clampTime, stepNsOf } from './time-series-store.js';

const MIGRATIONS = [
  `CREATE TABLE trends (
     feeder TEXT NOT NULL, time_ns INTEGER NOT NULL, monitor TEXT NOT NULL, quantity TEXT NOT NULL,
     is_raw INTEGER NOT NULL, resistance_ohm REAL NOT NULL, reactance_ohm REAL NOT NULL, quality REAL NOT NULL,
     PRIMARY KEY (feeder, time_ns, monitor, quantity, is_raw)) WITHOUT ROWID;
   CREATE INDEX trends_by_age ON trends (is_raw, time_ns);
   CREATE TABLE events (
     feeder TEXT NOT NULL, time_ns INTEGER NOT NULL, fields TEXT NOT NULL, PRIMARY KEY (feeder, time_ns)) WITHOUT ROWID;`,
];

/** The start of the step that holds a row. SQLite's remainder takes the sign of the time. */
const stepStart = (stepNs: bigint): string => `time_ns - ((time_ns % ${stepNs}) + ${stepNs}) % ${stepNs}`;

export class SqliteTimeSeries implements TimeSeriesStore {
  private readonly database: Database;

  constructor(path: string) {
    this.database = openDatabase(path, MIGRATIONS);
  }

  async writeTrends(points: readonly TrendPoint[]): Promise<void> {
    this.database.transaction(() => {
      for (const { feederId, timeNs, monitorId, quantity, resistanceOhm, reactanceOhm, quality } of points) {
        const row = [
          feederId,
          timeNs,
          monitorId,
          quantity,
          !UNSUMMARISED.includes(quantity),
          resistanceOhm,
          reactanceOhm,
          quality,
        ];
        this.database.run('REPLACE INTO trends VALUES (?, ?, ?, ?, ?, ?, ?, ?)', ...row);
      }
    });
  }

  async writeEvents(points: readonly EventPoint[]): Promise<void> {
    this.database.transaction(() => {
      for (const { feederId, timeNs, ...fields } of points) {
        this.database.run('REPLACE INTO events VALUES (?, ?, ?)', feederId, timeNs, JSON.stringify(fields));
      }
    });
  }

  async trends({ feederId, fromNs, toNs, monitorId, quantity, stepS }: TrendQuery): Promise<TrendPoint[]> {
    const parameters: SqlValue[] = [feederId, clampTime(fromNs), clampTime(toNs), monitorId, quantity];
    const points = this.database.all<TrendPoint>(
      `SELECT feeder AS feederId, monitor AS monitorId, quantity,
         ${stepS === undefined ? 'time_ns' : stepStart(stepNsOf(stepS))} AS timeNs,
         avg(resistance_ohm) AS resistanceOhm, avg(reactance_ohm) AS reactanceOhm, avg(quality) AS quality
       FROM trends
       WHERE feeder = ? AND time_ns >= ? AND time_ns < ? AND monitor = coalesce(?, monitor) AND quantity = coalesce(?, quantity)
       GROUP BY timeNs, monitor, quantity ORDER BY timeNs DESC, monitor DESC, quantity DESC LIMIT ${MOST_POINTS}`,
      ...parameters,
    );
    return points.reverse();
  }

  async events({ feederId, fromNs, toNs }: TimeRange): Promise<EventPoint[]> {
    const rows = this.database.all<{ timeNs: bigint; fields: string }>(
      `SELECT time_ns AS timeNs, fields FROM events WHERE feeder = ? AND time_ns >= ? AND time_ns < ?
       ORDER BY time_ns DESC LIMIT ${MOST_POINTS}`,
      feederId,
      clampTime(fromNs),
      clampTime(toNs),
    );
    return rows.reverse().map(({ timeNs, fields }) => ({ ...(JSON.parse(fields) as EventPoint), feederId, timeNs }));
  }

  async age(summariseBeforeNs: bigint, deleteBeforeNs: bigint): Promise<void> {
    // An hour at a time, since the detector may share this thread.
    while (this.summariseOldestHour(summariseBeforeNs)) await nextTurn();
    this.database.run('DELETE FROM trends WHERE is_raw IN (0, 1) AND time_ns < ?', deleteBeforeNs);
    this.database.run('DELETE FROM events WHERE time_ns < ?', deleteBeforeNs);
    this.database.exec('PRAGMA incremental_vacuum');
  }

  close(): void {
    this.database.close();
  }

  private summariseOldestHour(beforeNs: bigint): boolean {
    const oldest = this.database.get<{ hourNs: bigint }>(
      `SELECT ${stepStart(HOUR_NS)} AS hourNs FROM trends WHERE is_raw = 1 AND time_ns < ? ORDER BY time_ns LIMIT 1`,
      beforeNs,
    );
    if (!oldest) return false;
    this.database.transaction(() => {
      this.database.run(
        `REPLACE INTO trends SELECT feeder, ?, monitor, quantity, 0, avg(resistance_ohm), avg(reactance_ohm), avg(quality)
         FROM trends INDEXED BY trends_by_age WHERE is_raw = 1 AND time_ns < ? GROUP BY feeder, monitor, quantity`,
        oldest.hourNs,
        oldest.hourNs + HOUR_NS,
      );
      this.database.run('DELETE FROM trends WHERE is_raw = 1 AND time_ns < ?', oldest.hourNs + HOUR_NS);
    });
    return true;
  }
}
