import { Inject, Injectable } from '@nestjs/common';
import { type Capture, type ClockOffset, type FaultEvent, type Origin, addSeconds } from '#domain';
import { Database } from '#storage';

export interface LearntOffset extends Omit<ClockOffset, 'monitorId'> {
  /** Of the fault that showed it. */
  timeNs: bigint;
}

/** How far each monitor's clock was off at the latest fault that another monitor saw too. */
@Injectable()
export class ClockOffsets {
  constructor(@Inject(Database) private readonly database: Database) {}

  learn({ feederId, inceptionNs, clocks = [] }: FaultEvent): void {
    for (const { monitorId, referenceId, offsetS } of clocks) {
      this.database.run(
        `INSERT INTO clock_offsets VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
           reference_id = excluded.reference_id, offset_s = excluded.offset_s, time_ns = excluded.time_ns
         WHERE excluded.time_ns >= time_ns`,
        feederId,
        monitorId,
        referenceId,
        offsetS,
        inceptionNs,
      );
      // A clock that has become the better one has been set.
      const sql = 'DELETE FROM clock_offsets WHERE feeder_id = ? AND monitor_id = ? AND time_ns <= ?';
      this.database.run(sql, feederId, referenceId, inceptionNs);
    }
  }

  of({ feederId, monitorId }: Origin): LearntOffset | undefined {
    const sql = `SELECT reference_id AS referenceId, offset_s AS offsetS, time_ns AS timeNs FROM clock_offsets
      WHERE feeder_id = ? AND monitor_id = ?`;
    return this.database.get<LearntOffset>(sql, feederId, monitorId);
  }

  /** The capture with its times put right by what was learnt, for matching it. */
  corrected(capture: Capture): Capture {
    const { offsetS = 0 } = this.of(capture) ?? {};
    if (offsetS === 0 || capture.medium !== 'waveform') return capture;
    const { waveform, disturbance } = capture;
    const back = (timeNs: bigint): bigint => addSeconds(timeNs, -offsetS);
    const segments = disturbance.segments.map(({ startNs, endNs, ...segment }) => ({
      ...segment,
      startNs: back(startNs),
      endNs: endNs && back(endNs),
    }));
    return {
      ...capture,
      waveform: { ...waveform, startNs: back(waveform.startNs), synchronised: false },
      disturbance: { ...disturbance, inceptionNs: back(disturbance.inceptionNs), segments },
    };
  }
}
