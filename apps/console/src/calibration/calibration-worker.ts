import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Piscina } from 'piscina';
import type { Config } from '#config';
import { CONFIG } from '#runtime';
import type * as worker from './worker.js';

/** A thread needs the compiled file, even when a test runs this one from its source. */
const WORKER = join(dirname(createRequire(import.meta.url).resolve('#apps/console')), 'calibration/worker.js');
const IDLE_MS = 30_000;
/** In units of `locator.timeoutS`. A task locates many faults, and may have to wait for another task. */
const TIMEOUTS_A_TASK = 10;

type Jobs = typeof worker;

/** Locates in one thread, which exists only while it has work, so that the console goes on answering. */
@Injectable()
export class CalibrationWorker implements OnModuleDestroy {
  private readonly pool = new Piscina({ filename: WORKER, minThreads: 0, maxThreads: 1, idleTimeout: IDLE_MS });
  isClosed = false;

  constructor(@Inject(CONFIG) private readonly config: Config) {
    // A worker that dies fails its task, which is where that is dealt with.
    this.pool.on('error', () => {});
  }

  async run<Name extends keyof Jobs>(name: Name, task: Parameters<Jobs[Name]>[0]): Promise<ReturnType<Jobs[Name]>> {
    if (this.isClosed) throw new Error('the console is stopping');
    const signal = AbortSignal.timeout(Math.ceil(1000 * TIMEOUTS_A_TASK * this.config.locator.timeoutS));
    return (await this.pool.run(task, { name, signal })) as ReturnType<Jobs[Name]>;
  }

  onModuleDestroy(): Promise<void> {
    this.isClosed = true;
    return this.pool.destroy();
  }
}
