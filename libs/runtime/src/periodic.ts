import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '#domain';
import type { Logger } from './logger.js';

/** Work that is done again after each pause. A failure is logged, and the next run tries again. */
export class Periodic {
  private readonly stopped = new AbortController();
  private running?: Promise<void>;

  constructor(
    private readonly what: string,
    private readonly pauseMs: number,
    private readonly work: () => void | Promise<void>,
    private readonly logger: Logger,
  ) {}

  start(): void {
    this.running ??= this.run();
  }

  /** Waits for a run that is in progress. */
  async stop(): Promise<void> {
    this.stopped.abort();
    await this.running;
  }

  private async run(): Promise<void> {
    while (await sleep(this.pauseMs, true, { signal: this.stopped.signal, ref: false }).catch(() => false)) {
      try {
        await this.work();
      } catch (error) {
        this.logger.warn({ reason: messageOf(error) }, `${this.what} failed`);
      }
    }
  }
}
