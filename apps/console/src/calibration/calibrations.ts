import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { Subject } from 'rxjs';
import { type Calibration, type CalibrationChange, deriveId, NS_PER_MS, type ParameterEstimate } from '#domain';
import type { Bus } from '#messaging';
import { type Correction, type Scales, UNCORRECTED } from '#recurrence';
import { BUS } from '#runtime';
import { Database } from '#storage';
import { ChangeFeed } from '../live/change-feed.js';
import { Scheduler } from '../scheduler/scheduler.js';
import { AuditLog } from '../audit/audit-log.js';

const PUBLISH_EVERY_MS = 500;

export interface Version {
  calibration: Calibration;
  /** Unknown for a version that was recovered from the `state` topic alone. */
  user?: string;
  /** The earlier version that it issued anew. 0 is the model as its file has it. */
  restores?: number;
}

type Row = Omit<Calibration, 'eventIds' | 'learnt'> & {
  eventIds: string;
  learnt: string | null;
  user: string | null;
  restores: number | null;
};

const SELECT = `SELECT feeder_id AS feederId, version, time_ns AS timeNs, impedance_scale AS impedanceScale,
  ground_impedance_scale AS groundImpedanceScale, wave_speed_scale AS waveSpeedScale, event_ids AS eventIds, user,
  restores, learnt FROM calibrations`;

/** Every version of every feeder's calibration. None is ever changed or removed. */
@Injectable()
export class Calibrations implements OnModuleInit {
  /** Emits the id of a feeder that has a new version. */
  readonly changed = new Subject<string>();

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(AuditLog) private readonly audit: AuditLog,
    @Inject(ChangeFeed) private readonly feed: ChangeFeed,
    @Inject(Scheduler) private readonly scheduler: Scheduler,
    @Inject(BUS) private readonly bus: Bus,
  ) {
    scheduler.every(PUBLISH_EVERY_MS, 'publish calibrations', () => this.publish());
  }

  /** A console that lost its database must not issue a version below the one that the locator has. */
  async onModuleInit(): Promise<void> {
    const receive = (versions: Version[]): Promise<void> =>
      this.scheduler.handle('store calibrations', () => versions.forEach((version) => this.add(version, true)));
    await this.bus.subscribe({
      topic: 'state',
      handle: (entries) => receive(entries.flatMap((entry) => ('version' in entry ? [{ calibration: entry }] : []))),
    });
    await this.bus.subscribe({
      topic: 'control',
      group: 'console-calibration',
      handle: (messages) => receive(messages.filter((message) => message.subject === 'calibration')),
    });
  }

  /** Newest first. */
  versions(feederId: string): Version[] {
    return this.select('WHERE feeder_id = ? ORDER BY version DESC', feederId);
  }

  inForce(feederId: string): Calibration | undefined {
    return this.versions(feederId).at(0)?.calibration;
  }

  scalesInForce(feederId: string): Correction {
    return this.inForce(feederId) ?? UNCORRECTED;
  }

  scalesByVersion(feederId: string): (version: number | undefined) => Scales {
    const all = this.versions(feederId).map(({ calibration }) => calibration);
    return (version) => all.find((calibration) => calibration.version === version) ?? UNCORRECTED;
  }

  /** It is stored first and published after, so this works while the broker is away. */
  issue(feederId: string, correction: Correction, eventIds: string[], user: string, restores?: number): void {
    const { impedanceScale, groundImpedanceScale, waveSpeedScale, learnt } = correction;
    const version = (this.inForce(feederId)?.version ?? 0) + 1;
    const stamp = { feederId, version, timeNs: BigInt(Date.now()) * NS_PER_MS };
    const calibration = { ...stamp, impedanceScale, groundImpedanceScale, waveSpeedScale, eventIds, learnt };
    const origin = restores === undefined ? `from ${eventIds.length} faults` : `restoring version ${restores}`;
    const figures = `impedance ${impedanceScale}, ground ${groundImpedanceScale}, wave speed ${waveSpeedScale}`;
    const more = learnt ? `, and ${learnt.names.length} learnt errors` : '';
    this.database.transaction(() => {
      this.add({ calibration, user, restores }, false);
      this.audit.record(user, 'calibrate', feederId, `version ${version}, ${origin}: ${figures}${more}`);
    });
  }

  private add({ calibration, user, restores }: Version, published: boolean): void {
    const { feederId, version, timeNs, impedanceScale, groundImpedanceScale, waveSpeedScale, eventIds } = calibration;
    const changed = this.database.run(
      `INSERT INTO calibrations VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET user = excluded.user WHERE user IS NULL AND excluded.user NOT NULL`,
      feederId,
      version,
      timeNs,
      impedanceScale,
      groundImpedanceScale,
      waveSpeedScale,
      JSON.stringify(eventIds),
      user,
      restores,
      published,
      calibration.learnt && JSON.stringify(calibration.learnt),
    );
    if (changed === 0) return;
    this.feed.append('calibration', { feederId });
    this.changed.next(feederId);
  }

  private async publish(): Promise<void> {
    for (const { calibration, user = '' } of this.select('WHERE NOT published ORDER BY version')) {
      const { feederId, version, timeNs } = calibration;
      const id = deriveId('calibration', feederId, version, timeNs);
      const change: CalibrationChange = { subject: 'calibration', id, feederId, timeNs, user, calibration };
      await this.bus.publish('control', [change]);
      this.database.run('UPDATE calibrations SET published = 1 WHERE feeder_id = ? AND version = ?', feederId, version);
    }
  }

  private select(rest: string, ...parameters: string[]): Version[] {
    return this.database
      .all<Row>(`${SELECT} ${rest}`, ...parameters)
      .map(({ user, restores, eventIds, learnt, ...row }) => ({
        calibration: {
          ...row,
          eventIds: JSON.parse(eventIds) as string[],
          ...(learnt && { learnt: JSON.parse(learnt) as ParameterEstimate }),
        },
        user: user ?? undefined,
        restores: restores ?? undefined,
      }));
  }
}
