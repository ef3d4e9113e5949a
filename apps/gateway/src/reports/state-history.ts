import { Inject, Injectable } from '@nestjs/common';
import { PLANT_STATES, type PlantReport, type PlantValue, type StateReport, type SwitchReport } from '#domain';
import type { Database } from '#storage';
import { GATEWAY_DATABASE } from '../gateway-database.js';

const MAX_REPORTS_PER_STATE = 1000;
const END_OF_TIME_NS = 2n ** 63n - 1n;

/** The states that switches and plant have had, so that a record which comes late meets the network of its own time. */
@Injectable()
export class StateHistory {
  constructor(@Inject(GATEWAY_DATABASE) private readonly database: Database) {}

  add(reports: readonly StateReport[]): void {
    if (reports.length === 0) return;
    this.database.transaction(() => {
      for (const report of reports) {
        if (report.medium === 'switch') this.addSwitch(report);
        else this.addPlant(report);
      }
    });
  }

  /** The last report of each of a feeder's states, up to a time. */
  inForce(feederId: string, atNs = END_OF_TIME_NS): StateReport[] {
    const untilNs = atNs < END_OF_TIME_NS ? atNs : END_OF_TIME_NS;
    // Beside max(), SQLite takes the other columns from the row that holds the maximum.
    const switches = this.database.all<{ id: string; line: string; timeNs: bigint; closed: number }>(
      'SELECT id, line, max(time_ns) AS timeNs, closed FROM switch_reports WHERE feeder = ? AND time_ns <= ? GROUP BY line',
      feederId,
      untilNs,
    );
    const plant = this.database.all<PlantValue & { id: string; timeNs: bigint }>(
      `SELECT id, element, max(time_ns) AS timeNs, quantity, value FROM plant_reports
       WHERE feeder = ? AND time_ns <= ? GROUP BY element, state`,
      feederId,
      untilNs,
    );
    return [
      ...switches.map((row): SwitchReport => ({ ...row, medium: 'switch', feederId, closed: row.closed === 1 })),
      ...plant.map((row): PlantReport => ({ ...row, medium: 'plant', feederId })),
    ];
  }

  private addSwitch({ feederId, line, timeNs, id, closed }: SwitchReport): void {
    this.database.run('REPLACE INTO switch_reports VALUES (?, ?, ?, ?, ?)', feederId, line, timeNs, id, closed);
    this.trim('switch_reports', 'feeder = ? AND line = ?', [feederId, line]);
  }

  private addPlant({ feederId, element, timeNs, id, quantity, value }: PlantReport): void {
    const key = [feederId, element, PLANT_STATES[quantity]];
    this.database.run('REPLACE INTO plant_reports VALUES (?, ?, ?, ?, ?, ?, ?)', ...key, timeNs, id, quantity, value);
    this.trim('plant_reports', 'feeder = ? AND element = ? AND state = ?', key);
  }

  private trim(table: string, where: string, key: string[]): void {
    this.database.run(
      `DELETE FROM ${table} WHERE rowid IN (SELECT rowid FROM ${table} WHERE ${where} ORDER BY time_ns DESC LIMIT -1 OFFSET ?)`,
      ...key,
      MAX_REPORTS_PER_STATE,
    );
  }
}
