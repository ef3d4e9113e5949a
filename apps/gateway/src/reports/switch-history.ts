import { Inject, Injectable } from '@nestjs/common';
import type { SwitchReport } from '#domain';
import type { Database } from '#storage';
import { GATEWAY_DATABASE } from '../gateway-database.js';

const MAX_REPORTS_PER_SWITCH = 1000;
const END_OF_TIME_NS = 2n ** 63n - 1n;

/** The positions that switches have had, so that a record which comes late meets the network of its own time. */
@Injectable()
export class SwitchHistory {
  constructor(@Inject(GATEWAY_DATABASE) private readonly database: Database) {}

  add(reports: readonly SwitchReport[]): void {
    if (reports.length === 0) return;
    this.database.transaction(() => {
      for (const { feederId, line, timeNs, id, closed } of reports) {
        this.database.run('REPLACE INTO switch_reports VALUES (?, ?, ?, ?, ?)', feederId, line, timeNs, id, closed);
        this.database.run(
          `DELETE FROM switch_reports WHERE rowid IN (
             SELECT rowid FROM switch_reports WHERE feeder = ? AND line = ? ORDER BY time_ns DESC LIMIT -1 OFFSET ?)`,
          feederId,
          line,
          MAX_REPORTS_PER_SWITCH,
        );
      }
    });
  }

  /** The last report of each of a feeder's switches, up to a time. */
  inForce(feederId: string, atNs = END_OF_TIME_NS): SwitchReport[] {
    // Beside max(), SQLite takes the other columns from the row that holds the maximum.
    const rows = this.database.all<{ id: string; line: string; timeNs: bigint; closed: number }>(
      'SELECT id, line, max(time_ns) AS timeNs, closed FROM switch_reports WHERE feeder = ? AND time_ns <= ? GROUP BY line',
      feederId,
      atNs < END_OF_TIME_NS ? atNs : END_OF_TIME_NS,
    );
    return rows.map((row) => ({ ...row, medium: 'switch', feederId, closed: row.closed === 1 }));
  }
}
