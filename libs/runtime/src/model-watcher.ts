import { stat } from 'node:fs/promises';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Fleet } from './fleet.js';
import type { Logger } from './logger.js';
import { Periodic } from './periodic.js';
import { LOGGER } from './tokens.js';

const MIN_PAUSE_MS = 1000;
/** Keeps the polling of a large fleet to a small share of a core. */
const PAUSE_PER_MODEL_MS = 5;

/**
 * Reloads a model when one of its files changes. It polls, since network shares and mounted ConfigMaps send no
 * events.
 */
@Injectable()
export class ModelWatcher implements OnModuleInit, OnModuleDestroy {
  private readonly stamps = new Map<string, { loaded: string; seen: string }>();
  private readonly poller: Periodic;

  constructor(
    @Inject(Fleet) private readonly fleet: Fleet,
    @Inject(LOGGER) logger: Logger,
  ) {
    const pauseMs = Math.max(MIN_PAUSE_MS, PAUSE_PER_MODEL_MS * fleet.filesByModel.size);
    this.poller = new Periodic('watching the models', pauseMs, () => this.look(), logger);
  }

  async onModuleInit(): Promise<void> {
    await this.look();
    this.poller.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.poller.stop();
  }

  private async look(): Promise<void> {
    for (const [model, files] of this.fleet.filesByModel) {
      const seen = (await Promise.all(files.map(stampOf))).join();
      const before = this.stamps.get(model) ?? { loaded: seen, seen };
      // Half of a model may well be a valid model, so a file must have stopped changing.
      const isDue = seen !== before.loaded && seen === before.seen;
      this.stamps.set(model, { loaded: isDue ? seen : before.loaded, seen });
      if (isDue) await this.fleet.reload([model]);
    }
  }
}

function stampOf(file: string): Promise<string> {
  return stat(file).then(
    ({ ctimeMs, size }) => `${ctimeMs}:${size}`,
    () => 'missing',
  );
}
