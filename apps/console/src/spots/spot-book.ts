import { setImmediate as yieldTurn } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import type { Config } from '#config';
import { type EventRecord, NS_PER_MS } from '#domain';
import type { Bus } from '#messaging';
import { carryOver, gatherInSteps, type RankedSpot, rankSpots, type Spot, type Strike } from '#recurrence';
import { BUS, CONFIG, type Feeder, Fleet } from '#runtime';
import { Database } from '#storage';
import { AlertBook } from '../alerts/alert-book.js';
import { Calibrations } from '../calibration/calibrations.js';
import { ChangeFeed } from '../live/change-feed.js';
import { Chores } from '../store/chores.js';
import { AuditLog } from '../work/audit-log.js';
import { keepIds } from './keep-ids.js';
import { spotAlert } from './spot-alert.js';
import { StrikeStore } from './strike-store.js';

const SETTLE_EVERY_MS = 500;
/** A spot goes quiet with no event to say so. */
const REVIEW_EVERY_MS = 3_600_000;
/** So many strikes take a few milliseconds, after which alerts and requests get their turn. */
const STRIKES_A_TURN = 50;

export type FeederSpot = Spot & { feeder: Feeder };

export interface Gathering {
  strikes: Strike[];
  spots: FeederSpot[];
}

/** Keeps the strikes of every feeder, gathers them into spots, and warns of those that speed up. */
@Injectable()
export class SpotBook implements OnModuleInit {
  private readonly gatherings = new Map<string, Promise<Gathering>>();
  /** The feeders whose spots' ids and warnings are yet to be stored. */
  private readonly unsettled = new Set<string>();

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(StrikeStore) private readonly store: StrikeStore,
    @Inject(Calibrations) private readonly calibrations: Calibrations,
    @Inject(AlertBook) private readonly alerts: AlertBook,
    @Inject(AuditLog) private readonly audit: AuditLog,
    @Inject(ChangeFeed) private readonly feed: ChangeFeed,
    @Inject(Chores) private readonly chores: Chores,
    @Inject(Fleet) private readonly fleet: Fleet,
    @Inject(BUS) private readonly bus: Bus,
    @Inject(CONFIG) private readonly config: Config,
  ) {
    chores.every(SETTLE_EVERY_MS, 'gather weak spots', () => this.settleAll());
    chores.every(REVIEW_EVERY_MS, 'review weak spots', () => this.reviewAll());
    fleet.reloaded.subscribe(({ id }) => this.touch(id));
    calibrations.changed.subscribe((feederId) => this.touch(feederId));
  }

  async onModuleInit(): Promise<void> {
    this.reviewAll();
    await this.bus.subscribe({
      topic: 'events',
      group: 'console-spots',
      handle: (records) => this.chores.attempt('store strikes', () => this.receive(records)),
    });
  }

  of(feeder: Feeder): Promise<Gathering> {
    const known = this.gatherings.get(feeder.id);
    if (known) return known;
    const gathering = this.gather(feeder);
    this.gatherings.set(feeder.id, gathering);
    gathering.catch(() => this.touch(feeder.id));
    return gathering;
  }

  /** The spots of the whole fleet. */
  async ranked(): Promise<RankedSpot<FeederSpot>[]> {
    const spots: FeederSpot[] = [];
    for (const feeder of this.fleet.feeders) spots.push(...(await this.of(feeder)).spots);
    return rankSpots(spots, nowNs());
  }

  setRepaired({ id, feeder, strikes }: FeederSpot, isRepaired: boolean, user: string): void {
    const last = strikes[strikes.length - 1];
    // A recorder's clock may run ahead of ours.
    const timeNs = nowNs() > last.timeNs ? nowNs() : last.timeNs + 1n;
    this.database.transaction(() => {
      for (const { eventId } of strikes) this.store.setRepaired(eventId, undefined);
      if (isRepaired) this.store.setRepaired(last.eventId, timeNs);
      this.audit.record(user, isRepaired ? 'mark spot repaired' : 'reopen spot', id, feeder.id);
    });
    this.touch(feeder.id);
  }

  private receive(records: readonly EventRecord[]): void {
    this.database.transaction(() => {
      const changed = records.filter(({ event }) =>
        [this.store.noteWatch(event), this.store.save(event)].includes(true),
      );
      for (const feederId of new Set(changed.map(({ event }) => event.feederId))) {
        this.store.trim(feederId);
        this.touch(feederId);
      }
    });
  }

  private touch(feederId: string): void {
    this.gatherings.delete(feederId);
    this.unsettled.add(feederId);
  }

  private reviewAll(): void {
    for (const { id } of this.fleet.feeders) this.unsettled.add(id);
  }

  private async gather(feeder: Feeder): Promise<Gathering> {
    const { id, network } = feeder;
    const stored = this.store.of(id);
    const scalesOf = this.calibrations.scalesByVersion(id);
    const inForce = this.calibrations.scalesInForce(id);
    const strikes = stored.map((strike) => carryOver(strike, scalesOf(strike.calibrationVersion), inForce, network));
    const steps = gatherInSteps(strikes, network, this.store.historyOf(id));
    for (let count = 1; ; count++) {
      const step = steps.next();
      if (step.done) return { strikes, spots: keepIds(step.value, stored).map((spot) => ({ ...spot, feeder })) };
      if (count % STRIKES_A_TURN === 0) await yieldTurn();
    }
  }

  private async settleAll(): Promise<void> {
    for (const feederId of Array.from(this.unsettled)) {
      const feeder = this.fleet.find(feederId);
      if (feeder) {
        const pending = this.of(feeder);
        const gathering = await pending;
        // It changed meanwhile, and is left for the next round.
        if (this.gatherings.get(feederId) !== pending) continue;
        this.database.transaction(() => this.settle(feeder, gathering));
      }
      this.unsettled.delete(feederId);
      await yieldTurn();
    }
  }

  private settle(feeder: Feeder, { strikes, spots }: Gathering): void {
    for (const spot of spots) this.store.assign(spot.id, spot.strikes);
    const warned = rankSpots(spots, nowNs()).filter(({ status }) => status === 'warning');
    const alerts = warned.map((spot) => spotAlert(spot, this.config.console));
    this.alerts.keepStanding('weak-spot', feeder.id, alerts);
    if (strikes.length > 0) this.feed.append('spots', { feederId: feeder.id });
  }
}

function nowNs(): bigint {
  return BigInt(Date.now()) * NS_PER_MS;
}
