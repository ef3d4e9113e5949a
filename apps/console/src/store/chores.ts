import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { messageOf } from '#domain';
import { Health, LOGGER, type Logger } from '#runtime';

interface Chore {
  name: string;
  everyMs: number;
  work(): void | Promise<void>;
}

/** Runs the console's periodic work, and keeps account of any of its work that is failing, such as on a full disk. */
@Injectable()
export class Chores implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly chores: Chore[] = [];
  private readonly timers = new Map<Chore, NodeJS.Timeout>();
  private readonly failures = new Map<string, string>();
  private stopped = false;

  constructor(
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(Health) health: Health,
  ) {
    health.addReadinessCheck('console', () => this.problems().join('; ') || undefined);
  }

  /** Runs `work` at the start, and again this long after each run ends. The name reads as "Cannot NAME". */
  every(everyMs: number, name: string, work: Chore['work']): void {
    this.chores.push({ name, everyMs, work });
  }

  /** Runs `work` once. A failure is thrown on, and shown to operators until the same work succeeds. */
  async attempt(name: string, work: Chore['work']): Promise<void> {
    try {
      await work();
      this.failures.delete(name);
    } catch (error) {
      if (!this.failures.has(name)) this.logger.error({ reason: messageOf(error) }, `cannot ${name}`);
      this.failures.set(name, messageOf(error));
      throw error;
    }
  }

  problems(): string[] {
    return [...this.failures].map(([name, reason]) => `Cannot ${name}: ${reason}`);
  }

  onApplicationBootstrap(): void {
    for (const chore of this.chores) this.run(chore);
  }

  onModuleDestroy(): void {
    this.stopped = true;
    for (const timer of this.timers.values()) clearTimeout(timer);
  }

  private run(chore: Chore): void {
    const again = (): void => {
      if (this.stopped) return;
      const timer = setTimeout(() => this.run(chore), chore.everyMs);
      this.timers.set(chore, timer);
    };
    this.attempt(chore.name, () => chore.work()).then(again, again);
  }
}
