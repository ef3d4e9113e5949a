import { Inject, Injectable } from '@nestjs/common';
import type { FaultEvent } from '#domain';
import { type Repair, type Strike, strikeOf } from '#recurrence';
import { Database } from '#storage';

/** Beyond this many of one feeder, the oldest go. Age removes none. */
const MOST_STRIKES = 2000;

export interface StoredStrike extends Strike {
  /** The spot that it was last found to belong to. */
  spotId?: string;
}

/** What spots are gathered from. It outlives the events that it comes from. */
@Injectable()
export class StrikeStore {
  constructor(@Inject(Database) private readonly database: Database) {}

  /** @returns Whether the feeder's strikes may have changed. */
  save(event: FaultEvent): boolean {
    const { id, feederId, revision, inceptionNs } = event;
    const strike = strikeOf(event);
    // The row of a strike that a revision withdrew stays, so that a replay of the earlier one cannot bring it back.
    if (!strike) {
      const sql = 'UPDATE strikes SET revision = ?, strike = NULL WHERE event_id = ? AND revision <= ?';
      return this.database.run(sql, revision, id, revision) > 0;
    }
    const changed = this.database.run(
      `INSERT INTO strikes (event_id, feeder_id, revision, time_ns, strike) VALUES (?, ?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET revision = excluded.revision, time_ns = excluded.time_ns, strike = excluded.strike
       WHERE excluded.revision >= revision`,
      id,
      feederId,
      revision,
      inceptionNs,
      JSON.stringify({ ...strike, timeNs: undefined }),
    );
    return changed > 0;
  }

  trim(feederId: string): void {
    const surplus = 'SELECT event_id FROM strikes WHERE feeder_id = ? ORDER BY time_ns DESC LIMIT -1 OFFSET ?';
    this.database.run(`DELETE FROM strikes WHERE event_id IN (${surplus})`, feederId, MOST_STRIKES);
  }

  /** Oldest first. */
  of(feederId: string): StoredStrike[] {
    const sql = 'SELECT time_ns, spot_id, strike FROM strikes WHERE feeder_id = ? AND strike NOT NULL ORDER BY time_ns';
    return this.database
      .all<{ time_ns: bigint; spot_id: string | null; strike: string }>(sql, feederId)
      .map((row) => ({ ...(JSON.parse(row.strike) as Strike), timeNs: row.time_ns, spotId: row.spot_id ?? undefined }));
  }

  assign(spotId: string, strikes: readonly Strike[]): void {
    this.database.run(
      'UPDATE strikes SET spot_id = ? WHERE event_id IN (SELECT value FROM json_each(?)) AND spot_id IS NOT ?',
      spotId,
      JSON.stringify(strikes.map(({ eventId }) => eventId)),
      spotId,
    );
  }

  repairsOf(feederId: string): Repair[] {
    const sql = 'SELECT event_id AS eventId, repaired_ns AS timeNs FROM strikes WHERE feeder_id = ? AND repaired_ns';
    return this.database.all<Repair>(sql, feederId);
  }

  setRepaired(eventId: string, timeNs: bigint | undefined): void {
    this.database.run('UPDATE strikes SET repaired_ns = ? WHERE event_id = ?', timeNs, eventId);
  }
}
