import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import type { Config } from '#config';
import type { Bus } from '#messaging';
import { BUS, CONFIG, Health } from '#runtime';
import { StageWatch } from './stage-watch.js';

/** The consumers that a fault passes through on its way to an alert. */
const STAGES = [
  { group: 'detector', topic: 'samples' },
  { group: 'locator', topic: 'evidence' },
  { group: 'console', topic: 'events' },
] as const;
/** So a problem shows at most a fifth later than its limit. */
const POLLS_PER_LIMIT = 5;

/**
 * Fails readiness while a fault could not become an alert in time. It asks the bus how far each consumer has got, and
 * not the consumer itself, so it also sees one that has hung or died in another process.
 */
@Injectable()
export class PipelineWatch implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly limitMs: number;
  private readonly stages: ((typeof STAGES)[number] & { watch: StageWatch })[];
  private timer?: NodeJS.Timeout;
  private polling?: Promise<void>;
  private answeredMs = Infinity;

  constructor(
    @Inject(BUS) private readonly bus: Bus,
    @Inject(CONFIG) config: Config,
    @Inject(Health) health: Health,
  ) {
    this.limitMs = 1000 * config.console.delayAlarmAfterS;
    this.stages = STAGES.map((stage) => ({ ...stage, watch: new StageWatch(stage.group, this.limitMs) }));
    for (const { group, watch } of this.stages) {
      health.addReadinessCheck(`${group}-progress`, () => (this.isBusSilent() ? undefined : watch.problem));
    }
    health.addReadinessCheck('bus-progress', () =>
      this.isBusSilent() ? 'The message bus does not answer. New faults are not being alerted.' : undefined,
    );
  }

  onApplicationBootstrap(): void {
    this.answeredMs = performance.now();
    // Not the scheduler, whose shutdown would wait for a broker that hangs.
    const tick = (): void => void (this.polling ??= this.poll().finally(() => (this.polling = undefined)));
    this.timer = setInterval(tick, this.limitMs / POLLS_PER_LIMIT).unref();
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  /** A poll that fails or hangs leaves `answeredMs` to grow old. */
  private async poll(): Promise<void> {
    const results = await Promise.allSettled(
      this.stages.map(async ({ topic, group, watch }) => {
        const progress = await this.bus.progress(topic, group);
        if (progress) watch.update(progress, performance.now());
      }),
    );
    if (results.every(({ status }) => status === 'fulfilled')) this.answeredMs = performance.now();
  }

  private isBusSilent(): boolean {
    return performance.now() - this.answeredMs > this.limitMs;
  }
}
