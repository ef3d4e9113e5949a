import { Inject, Injectable } from '@nestjs/common';
import { Database } from '#storage';

/**
 * A rebuilt console raises its alarms again within this time: the slowest, of trends, take two hours for a thousand
 * feeders. An alarm that comes later is a new occurrence, which nobody has acknowledged.
 */
const VALID_MS = 6 * 3_600_000;

/** Acknowledgements that were read back from the bus before their alarms were raised again. */
@Injectable()
export class RestoredAcknowledgements {
  constructor(@Inject(Database) private readonly database: Database) {}

  keep(alarmId: string, feederId: string, user: string, nowMs: number): void {
    this.database.run('DELETE FROM restored_acknowledgements WHERE received_ms < ?', nowMs - VALID_MS);
    this.database.run('REPLACE INTO restored_acknowledgements VALUES (?, ?, ?, ?)', alarmId, feederId, user, nowMs);
  }

  /** Removes an alarm's acknowledgement, and returns it if it is still valid. */
  take(alarmId: string, nowMs: number): { feederId: string; user: string } | undefined {
    const sql = `SELECT feeder_id AS feederId, user, received_ms AS receivedMs FROM restored_acknowledgements WHERE alarm_id = ?`;
    const kept = this.database.get<{ feederId: string; user: string; receivedMs: number }>(sql, alarmId);
    if (!kept) return undefined;
    this.database.run('DELETE FROM restored_acknowledgements WHERE alarm_id = ?', alarmId);
    return nowMs - kept.receivedMs <= VALID_MS ? kept : undefined;
  }
}
