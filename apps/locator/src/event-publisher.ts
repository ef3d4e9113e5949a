import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import type { Config } from '#config';
import { type Calibration, InputError, messageOf } from '#domain';
import { type Analysis, type EvidenceGroup, METHOD_NAMES } from '#location';
import { type Bus, publishOrSetAside } from '#messaging';
import { leastBy } from '#numerics';
import { BUS, CONFIG, Fleet, Health, LOGGER, type Logger, Metrics } from '#runtime';
import { AnalysisPool } from './analysis/analysis-pool.js';
import { unanalysedEvent } from './analysis/unanalysed-event.js';

/** An embedded service warms up for less time, because its user is waiting for it to start. */
const WARM_UP_MS = { embedded: 1500, distributed: 4000 };
/** A fault on a larger model takes too long to simulate. */
const MAX_WARM_UP_LINES = 200;

/** Analyses a group of evidence, and publishes its event and trend points. */
@Injectable()
export class EventPublisher implements OnModuleInit, OnApplicationShutdown {
  private readonly pool: AnalysisPool;
  /** So that trying a failed publish again costs no second location. */
  private readonly analyses = new WeakMap<EvidenceGroup, Promise<Analysis>>();
  private readonly counts;

  constructor(
    @Inject(CONFIG) private readonly config: Config,
    @Inject(BUS) private readonly bus: Bus,
    @Inject(Fleet) private readonly fleet: Fleet,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(Health) private readonly health: Health,
    @Inject(Metrics) metrics: Metrics,
  ) {
    for (const { id, method } of fleet.feeders) {
      if (method === undefined || METHOD_NAMES.includes(method)) continue;
      throw new InputError(`method "${method}" is not one of ${METHOD_NAMES.join(', ')}`, `feeder ${id}`);
    }
    this.pool = new AnalysisPool(config.locator);
    this.counts = {
      events: metrics.counter('event_revisions_total', 'Events and their revisions that the locator sent', ['kind']),
      failures: metrics.counter('analysis_failures_total', 'Analyses that crashed or ran out of time'),
      seconds: metrics.latency(
        'location_seconds',
        'From taking up evidence to its answer, the wait for a worker included',
      ),
    };
  }

  onModuleInit(): void {
    const smallest = leastBy(this.fleet.feeders, ({ network }) => network.lines.length);
    if (!smallest || smallest.network.lines.length > MAX_WARM_UP_LINES) return;
    let problem: string | undefined = 'the workers are warming up';
    this.health.addReadinessCheck('locator', () => problem);
    void this.pool
      .warmUp(smallest, WARM_UP_MS[this.config.kafka ? 'distributed' : 'embedded'])
      .catch((error: unknown) => this.logger.debug({ reason: messageOf(error) }, 'the workers were not warmed up'))
      .finally(() => (problem = undefined));
  }

  onApplicationShutdown(): Promise<void> {
    return this.pool.close();
  }

  async publish(group: EvidenceGroup, calibration?: Calibration): Promise<void> {
    const analysis = this.analyses.get(group) ?? this.analyse(group, calibration);
    this.analyses.set(group, analysis);
    const { event, trends, warnings = [] } = await analysis;
    const records = event ? [{ event, evidence: group.evidence }] : [];
    await Promise.all([publishOrSetAside(this.bus, 'events', records), publishOrSetAside(this.bus, 'trends', trends)]);
    if (event) this.counts.events.inc({ kind: event.kind });
    for (const warning of warnings)
      this.logger.warn({ feeder: group.feederId, reason: warning }, 'a record gave no event');
  }

  private async analyse(group: EvidenceGroup, calibration?: Calibration): Promise<Analysis> {
    const feeder = this.fleet.get(group.feederId);
    const stopTimer = this.counts.seconds.startTimer();
    try {
      return await this.pool.analyse(group, feeder, calibration);
    } catch (error) {
      this.counts.failures.inc();
      this.logger.error({ err: error, feeder: feeder.id, event: group.id }, 'the analysis failed');
      return { event: unanalysedEvent(group, feeder.modelVersion, messageOf(error)), trends: [] };
    } finally {
      stopTimer();
    }
  }
}
