import { Inject, Injectable } from '@nestjs/common';
import { deriveId, formatTime, messageOf, NS_PER_MS, toJson } from '#domain';
import { flagTrends, type TrendFlag } from '#recurrence';
import { type Feeder, Fleet, LOGGER, type Logger, TIME_SERIES } from '#runtime';
import type { TimeSeriesStore } from '#storage';
import type { Alert } from '../alerts/alert.js';
import { AlertsService } from '../alerts/alerts.service.js';
import { Scheduler } from '../scheduler/scheduler.js';
import { flagInWords } from './trend-labels.js';

const [HOUR_MS, DAY_MS] = [3_600_000, 86_400_000];
const WINDOW_DAYS = 56;
/** One feeder is examined after each pause, which spreads the load and covers a thousand in two hours. */
const TURN_MS = 5000;
const REVIEW_AFTER_MS = 6 * HOUR_MS;

/** Looks through each feeder's trends for lasting changes, and keeps an alarm standing for each. */
@Injectable()
export class TrendWatch {
  private readonly reviewedMs = new Map<string, number>();

  constructor(
    @Inject(TIME_SERIES) private readonly store: TimeSeriesStore,
    @Inject(AlertsService) private readonly alerts: AlertsService,
    @Inject(Fleet) private readonly fleet: Fleet,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(Scheduler) scheduler: Scheduler,
  ) {
    scheduler.every(TURN_MS, 'review trends', () => this.reviewNext(Date.now()));
  }

  /** From whole days only, so that a flag near its threshold cannot come and go within one. */
  async flagsOf({ id: feederId, network }: Feeder, nowMs: number): Promise<TrendFlag[]> {
    const toMs = nowMs - (nowMs % DAY_MS);
    const [fromNs, toNs] = [toMs - WINDOW_DAYS * DAY_MS, toMs].map((timeMs) => BigInt(timeMs) * NS_PER_MS);
    const flags: TrendFlag[] = [];
    for (const { name: monitorId } of network.monitors) {
      flags.push(...flagTrends(await this.store.trends({ feederId, monitorId, fromNs, toNs, stepS: HOUR_MS / 1000 })));
    }
    return flags;
  }

  async reviewNext(nowMs: number): Promise<void> {
    const feeder = this.fleet.feeders.find(({ id }) => nowMs - (this.reviewedMs.get(id) ?? 0) > REVIEW_AFTER_MS);
    if (!feeder) return;
    this.reviewedMs.set(feeder.id, nowMs);
    // The console is ready without the time-series store, and its alarms stand until that answers again.
    const flags = await this.flagsOf(feeder, nowMs).catch((error: unknown) => {
      this.logger.warn({ feeder: feeder.id, reason: messageOf(error) }, 'trends not reviewed');
    });
    if (flags)
      this.alerts.syncActive(
        'impedance-change',
        feeder.id,
        flags.map((flag) => alertOf(flag, feeder)),
      );
  }
}

function alertOf(flag: TrendFlag, { id, name, groups }: Feeder): Alert {
  return {
    id: deriveId('impedance-change', id, flag.monitorId, flag.quantity, Math.sign(flag.share)),
    kind: 'impedance-change',
    severity: 'warning',
    feeder: { id, name, groups },
    title: `${name}: lasting change in impedance`,
    lines: [`${flagInWords(flag)}, since ${formatTime(flag.sinceNs).slice(0, 10)}.`],
    path: `/#/feeders/${encodeURIComponent(id)}`,
    needsAcknowledging: false,
    data: toJson(flag),
  };
}
