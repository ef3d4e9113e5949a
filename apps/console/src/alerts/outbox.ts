import { Inject, Injectable } from '@nestjs/common';
import { Subject } from 'rxjs';
import { SEVERITIES } from '#config';
import { deriveId } from '#domain';
import { Database } from '#storage';
import type { Digest, Message, Notice } from './alert.js';

const MAX_ALERTS_A_DIGEST = 200;

export interface OutboxEntry {
  message: Message;
  attempts: number;
}

interface Backlog {
  waiting: number;
  /** Those of them that have been tried. */
  failed: number;
  oldestMs: number | null;
}

interface Row {
  message: string;
  attempts: number;
}

const entryOf = ({ message, attempts }: Row): OutboxEntry => ({ message: JSON.parse(message) as Message, attempts });

/** Messages that have not yet been taken by their receivers. It holds one notice at most for each alert and channel. */
@Injectable()
export class Outbox {
  /** Emits after a transaction that may have added messages. */
  readonly filled = new Subject<void>();

  constructor(@Inject(Database) private readonly database: Database) {}

  /** A newer notice of an alert replaces one that is still waiting, and keeps its place in the queue. */
  put(channel: string, notice: Notice, nowMs: number, delayMs: number): void {
    const waiting = this.database.get<{ due_ms: number; queued_ms: number; state: Notice['state'] }>(
      "SELECT due_ms, queued_ms, message ->> 'state' AS state FROM outbox WHERE alert_id = ? AND channel = ?",
      notice.id,
      channel,
    );
    this.database.run('DELETE FROM outbox WHERE alert_id = ? AND channel = ?', notice.id, channel);
    const state = waiting && waiting.state !== 'resolved' && notice.state === 'updated' ? waiting.state : notice.state;
    const dueMs = Math.min(nowMs + delayMs, waiting?.due_ms ?? Infinity);
    this.insert(channel, { ...notice, state }, waiting?.queued_ms ?? nowMs, dueMs);
    queueMicrotask(() => this.filled.next());
  }

  /** What has never been tried goes first, so that a message which the receiver refuses holds up no other. */
  next(channel: string, nowMs: number, withRetries: boolean): OutboxEntry | undefined {
    const row = this.database.get<Row>(
      `SELECT message, attempts FROM outbox WHERE channel = ? AND attempts <= ? AND due_ms <= ?
       ORDER BY attempts, due_ms, rowid LIMIT 1`,
      channel,
      withRetries ? Number.MAX_SAFE_INTEGER : 0,
      nowMs,
    );
    return row && entryOf(row);
  }

  /** Folds the notices that are due into digests, worst first. A single one stays as it is. */
  fold(channel: string, nowMs: number, maxBytes: number): void {
    this.database.transaction(() => {
      const notices = this.database
        .all<Row>('SELECT * FROM outbox WHERE channel = ? AND alert_id IS NOT NULL AND due_ms <= ?', channel, nowMs)
        .map((row) => entryOf(row).message as Notice)
        .sort((a, b) => SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity));
      if (notices.length < 2) return;
      for (const notice of notices) this.remove(notice);
      for (const bundle of bundlesOf(notices, maxBytes)) this.insert(channel, digestOf(bundle, nowMs), nowMs, nowMs);
    });
  }

  /** If a revision replaced the first notice while that was being sent, the revision becomes an update. */
  delivered(channel: string, message: Message, updateDueMs: number): void {
    if (this.remove(message) || message.type !== 'alert' || message.state !== 'raised') return;
    this.database.run(
      `UPDATE outbox SET message = json_set(message, '$.state', 'updated'),
         due_ms = iif(message ->> 'severity' = 'critical' AND ? <> 'critical', due_ms, ?)
       WHERE alert_id = ? AND channel = ? AND message ->> 'state' = 'raised'`,
      message.severity,
      updateDueMs,
      message.id,
      channel,
    );
  }

  postpone({ key }: Message, dueMs: number): void {
    this.database.run('UPDATE outbox SET attempts = attempts + 1, due_ms = ? WHERE key = ?', dueMs, key);
  }

  backlog(channel: string): Backlog {
    const sql =
      'SELECT count(*) AS waiting, total(attempts > 0) AS failed, min(queued_ms) AS oldestMs FROM outbox WHERE channel = ?';
    return this.database.all<Backlog>(sql, channel)[0];
  }

  /** @returns How many messages were waiting for channels that no longer exist. */
  keepOnly(channels: readonly string[]): number {
    const sql = 'DELETE FROM outbox WHERE channel NOT IN (SELECT value FROM json_each(?))';
    return this.database.run(sql, JSON.stringify(channels));
  }

  /** A damaged row would hold up its channel for good. @returns The channel and the alert of each that was removed. */
  dropDamaged(): { channel: string; alertId: string | null }[] {
    const damaged = "FROM outbox WHERE iif(json_valid(message), message ->> 'key' IS NOT key, TRUE)";
    const rows = this.database.all<{ channel: string; alertId: string | null }>(
      `SELECT channel, alert_id AS alertId ${damaged}`,
    );
    if (rows.length > 0) this.database.run(`DELETE ${damaged}`);
    return rows;
  }

  private remove({ key }: Message): boolean {
    return this.database.run('DELETE FROM outbox WHERE key = ?', key) > 0;
  }

  private insert(channel: string, message: Message, queuedMs: number, dueMs: number): void {
    this.database.run(
      'INSERT OR IGNORE INTO outbox (key, channel, alert_id, queued_ms, due_ms, message) VALUES (?, ?, ?, ?, ?, ?)',
      message.key,
      channel,
      message.type === 'alert' ? message.id : null,
      queuedMs,
      dueMs,
      JSON.stringify(message),
    );
  }
}

function bundlesOf(notices: Notice[], maxBytes: number): Notice[][] {
  const bundles: { notices: Notice[]; bytes: number }[] = [];
  for (const notice of notices) {
    const bytes = Buffer.byteLength(JSON.stringify(notice));
    const last = bundles.at(-1);
    if (last && last.notices.length < MAX_ALERTS_A_DIGEST && last.bytes + bytes <= maxBytes) {
      last.notices.push(notice);
      last.bytes += bytes;
    } else bundles.push({ notices: [notice], bytes });
  }
  return bundles.map((bundle) => bundle.notices);
}

function digestOf(alerts: Notice[], nowMs: number): Digest {
  const critical = alerts.filter(({ severity, state }) => severity === 'critical' && state !== 'resolved').length;
  const feeders = new Set(alerts.map(({ feeder }) => feeder.id)).size;
  return {
    version: 1,
    type: 'digest',
    key: deriveId(...alerts.map(({ key }) => key)),
    time: new Date(nowMs).toISOString(),
    title: `${alerts.length} alerts on ${feeders} ${feeders === 1 ? 'feeder' : 'feeders'}, ${critical} critical`,
    alerts,
  };
}
