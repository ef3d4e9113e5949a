import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import type { Config } from '#config';
import { NS_PER_MS, type UnusableFile, deriveId } from '#domain';
import type { Bus } from '#messaging';
import { BUS, CONFIG, Fleet } from '#runtime';
import { Database } from '#storage';
import type { Alert } from '../alerts/alert.js';
import { AlertsService } from '../alerts/alerts.service.js';
import { localTime } from '../events/event-alert.js';
import { Scheduler } from '../scheduler/scheduler.js';

const CHECK_EVERY_MS = 1000;
/** A flood has ended when no more of its faults have come for this long. */
const FLOOD_ENDS_MS = 10_000;
const REASONS_TOLD = 5;

interface Flood {
  feederId: string;
  faults: number;
  lastId: string;
  first_ns: bigint;
  last_ns: bigint;
}

/** Alarms about records: one for a flood of old faults, and one for a folder's unusable files. Acknowledging ends them. */
@Injectable()
export class RecordAlarms implements OnModuleInit {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(AlertsService) private readonly alerts: AlertsService,
    @Inject(Scheduler) private readonly scheduler: Scheduler,
    @Inject(Fleet) private readonly fleet: Fleet,
    @Inject(BUS) private readonly bus: Bus,
    @Inject(CONFIG) private readonly config: Config,
  ) {
    scheduler.every(CHECK_EVERY_MS, 'sum up old faults', () => this.check(Date.now()));
  }

  async onModuleInit(): Promise<void> {
    await this.bus.subscribe({
      topic: 'control',
      group: 'console-files',
      handle: (messages) =>
        this.scheduler.handle('raise alarms for unusable files', () => {
          for (const message of messages) if (message.subject === 'file') this.tellOf(message);
        }),
    });
  }

  check(nowMs: number): void {
    const floods = this.database.all<Flood>(
      `SELECT feeder_id AS feederId, sum(events.kind = 'fault') AS faults, max(id) AS lastId,
         min(inception_ns) AS first_ns, max(inception_ns) AS last_ns
       FROM history INDEXED BY history_untold CROSS JOIN events ON id = event_id WHERE untold
       GROUP BY feeder_id HAVING max(received_ms) <= ?`,
      nowMs - FLOOD_ENDS_MS,
    );
    const sql = `SELECT id FROM alerts WHERE event_id IS NULL AND resolved_ms IS NULL AND acknowledged_by NOT NULL
      AND alert ->> '$.kind' IN ('old-faults', 'unusable-file')`;
    const seen = this.database.all<{ id: string }>(sql);
    if (floods.length + seen.length === 0) return;
    this.database.transaction(() => {
      for (const flood of floods) this.sumUp(flood, nowMs);
      for (const { id } of seen) {
        this.alerts.resolve(id, nowMs);
        this.database.run('UPDATE unusable_files SET alarm_id = NULL WHERE alarm_id = ?', id);
      }
    });
  }

  private sumUp({ feederId, faults, lastId, first_ns, last_ns }: Flood, nowMs: number): void {
    const sql =
      'UPDATE history SET untold = 0 WHERE untold AND event_id IN (SELECT id FROM events WHERE feeder_id = ?)';
    this.database.run(sql, feederId);
    if (faults === 0) return;
    const feeder = this.feederOf(feederId);
    const [from, to] = [first_ns, last_ns].map((ns) => localTime(Number(ns / NS_PER_MS), this.config.console.timeZone));
    const alert: Alert = {
      id: deriveId('old-faults', lastId),
      kind: 'old-faults',
      severity: 'warning',
      feeder,
      title: `${feeder.name}: ${faults} old ${faults === 1 ? 'fault' : 'faults'} came at once`,
      lines: [`They are dated from ${from} to ${to}.`, 'They were located and logged, and opened no incident.'],
      path: `/#/events?feeder=${encodeURIComponent(feederId)}`,
      needsAcknowledging: false,
      data: { faults },
    };
    this.alerts.raise(alert, nowMs);
  }

  private tellOf({ id, feederId, folder, reason, archive }: UnusableFile): void {
    const alarmId = deriveId('unusable-file', feederId, folder);
    this.database.transaction(() => {
      const insert = 'INSERT OR IGNORE INTO unusable_files VALUES (?, ?, ?, ?)';
      if (this.database.run(insert, id, alarmId, Date.now(), reason) === 0) return;
      const sql = `SELECT reason, count(*) OVER () AS files FROM unusable_files WHERE alarm_id = ?
        ORDER BY rowid DESC LIMIT ${REASONS_TOLD}`;
      const latest = this.database.all<{ reason: string; files: number }>(sql, alarmId);
      const [{ files }] = latest;
      const feeder = this.feederOf(feederId);
      this.alerts.raise({
        id: alarmId,
        kind: 'unusable-file',
        severity: archive ? 'info' : 'warning',
        feeder,
        title: `${feeder.name}: ${files} ${files === 1 ? 'record' : 'records'} could not be used`,
        lines: [`A fault may have gone unseen. Look in ${folder}.`, ...latest.map((file) => file.reason)],
        path: '/#/analyse',
        needsAcknowledging: !archive,
        data: { folder, files },
      });
    });
  }

  private feederOf(id: string): Alert['feeder'] {
    const { name = 'Watched folder', groups = [] } = this.fleet.find(id) ?? {};
    return { id, name, groups };
  }
}
