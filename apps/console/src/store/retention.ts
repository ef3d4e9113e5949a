import { setImmediate as yieldTurn } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { Config } from '#config';
import { CONFIG, LOGGER, type Logger } from '#runtime';
import { Database } from '#storage';
import { Scheduler } from '../scheduler/scheduler.js';

const DAY_MS = 86_400_000;
const SWEEP_EVERY_MS = 10_000;
/** Small steps, so that a long sweep never holds up a fault. */
const ROWS_PER_STEP = 20;
/** Anyone can cause these, and they must not crowd events out of the file. */
const FAILED_SIGN_INS_KEPT = 10_000;

const FINISHED = "status IN ('logged', 'closed')";
const oldestEvidence = (condition: string): string => `
  DELETE FROM evidence WHERE rowid IN (
    SELECT evidence.rowid FROM evidence CROSS JOIN events ON events.id = event_id
    WHERE ${condition} ORDER BY evidence.received_ms LIMIT ${ROWS_PER_STEP})`;
const oldestEvents = (condition: string): string => `
  DELETE FROM events WHERE id IN (
    SELECT id FROM events INDEXED BY events_by_age WHERE ${condition} ORDER BY received_ms LIMIT ${ROWS_PER_STEP})`;

/** What goes when the file is over its size, least valuable first. Unfinished incidents go last. */
const EVICTION_ORDER = [
  oldestEvidence(`${FINISHED} AND severity = 'info'`),
  oldestEvidence(FINISHED),
  oldestEvidence('TRUE'),
  `DELETE FROM changes WHERE id < (SELECT min(min(id) + ${ROWS_PER_STEP}, max(id)) FROM changes)`,
  oldestEvents(FINISHED),
  oldestEvents('TRUE'),
];

/** Bounds console.db by age and by size. Age counts from arrival, so an old record that is uploaded stays. */
@Injectable()
export class Retention implements OnModuleDestroy {
  private stopped = false;

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(CONFIG) private readonly config: Config,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(Scheduler) scheduler: Scheduler,
  ) {
    scheduler.every(SWEEP_EVERY_MS, 'remove old events', () => this.sweep(Date.now()));
  }

  async sweep(nowMs: number): Promise<void> {
    const { eventDays, evidenceDays, maxMegabytes } = this.config.console.retention;
    const cutoffMs = Math.round(nowMs - eventDays * DAY_MS);
    await this.repeat(oldestEvidence(`${FINISHED} AND evidence.received_ms < ?`), [nowMs - evidenceDays * DAY_MS]);
    await this.repeat(oldestEvents(`${FINISHED} AND received_ms < ?`), [cutoffMs]);

    const isOverSize = (): boolean => this.usedBytes() > maxMegabytes * 1e6;
    for (const sql of EVICTION_ORDER) {
      const rows = await this.repeat(sql, [], isOverSize);
      if (rows > 0) this.logger.warn({ rows }, 'over console.retention.maxMegabytes: the oldest data was removed');
    }
    if (this.stopped) return;
    this.removeLeftovers(cutoffMs);
    this.database.exec('PRAGMA incremental_vacuum');
  }

  onModuleDestroy(): void {
    this.stopped = true;
  }

  private removeLeftovers(cutoffMs: number): void {
    const { database } = this;
    database.run('DELETE FROM uploads WHERE time_ms < ?', cutoffMs);
    database.run('DELETE FROM replicated WHERE received_ms < ? AND unpublished IS NULL', cutoffMs);
    database.run('DELETE FROM unusable_files WHERE received_ms < ?', cutoffMs);
    database.run('DELETE FROM audit WHERE time_ms < ?', cutoffMs);
    database.run(
      `DELETE FROM audit WHERE action = 'failed sign-in' AND id <= (
         SELECT id FROM audit WHERE action = 'failed sign-in' ORDER BY id DESC LIMIT 1 OFFSET ?)`,
      FAILED_SIGN_INS_KEPT,
    );
    database.run('DELETE FROM alerts WHERE event_id IS NULL AND resolved_ms < ?', cutoffMs);
  }

  private async repeat(sql: string, parameters: number[], isNeeded = (): boolean => true): Promise<number> {
    let total = 0;
    while (!this.stopped && isNeeded()) {
      const rows = this.database.run(sql, ...parameters);
      if (rows === 0) break;
      total += rows;
      await yieldTurn();
    }
    return total;
  }

  private usedBytes(): number {
    const sql = `SELECT (page_count - freelist_count) * page_size AS bytes
      FROM pragma_page_count, pragma_freelist_count, pragma_page_size`;
    return this.database.get<{ bytes: number }>(sql)?.bytes ?? 0;
  }
}
