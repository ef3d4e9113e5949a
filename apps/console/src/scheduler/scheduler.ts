import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { messageOf } from '#domain';
import { isCausedByContents } from '#messaging';
import { Health, LOGGER, type Logger, Periodic } from '#runtime';

type Work = () => void | Promise<void>;

/** Runs the console's periodic work, and keeps account of any of its work that is failing, such as on a full disk. */
@Injectable()
export class Scheduler implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly tasks: Periodic[] = [];
  private readonly failures = new Map<string, string>();

  constructor(
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(Health) health: Health,
  ) {
    health.addReadinessCheck('console', () => this.problems().join('; ') || undefined);
  }

  /** Runs `work` after each pause. The name reads as "Cannot NAME". */
  every(pauseMs: number, name: string, work: Work): void {
    // `attempt` logs a failure once, where Periodic would log it on every turn.
    this.tasks.push(new Periodic(name, pauseMs, () => this.attempt(name, work).catch(() => {}), this.logger));
  }

  /** Runs `work` once. A failure is thrown on, and shown to operators until the same work succeeds. */
  async attempt(name: string, work: Work): Promise<void> {
    try {
      await work();
      this.failures.delete(name);
    } catch (error) {
      if (!this.failures.has(name)) this.logger.error({ reason: messageOf(error) }, `cannot ${name}`);
      this.failures.set(name, messageOf(error));
      throw error;
    }
  }

  /** The same for a batch from the bus. A message that is at fault goes to the dead letters, and the work goes on. */
  async handle(name: string, work: Work): Promise<void> {
    try {
      await this.attempt(name, work);
    } catch (error) {
      if (isCausedByContents(error)) this.failures.delete(name);
      throw error;
    }
  }

  problems(): string[] {
    return [...this.failures].map(([name, reason]) => `Cannot ${name}: ${reason}`);
  }

  onApplicationBootstrap(): void {
    for (const task of this.tasks) task.start();
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.tasks.map((task) => task.stop()));
  }
}
