import { type BeforeApplicationShutdown, type DynamicModule, Inject, Module } from '@nestjs/common';
import type { Config } from '#config';
import { type Bus, MemoryBus } from '#messaging';
import { observeBus } from './bus-observer.js';
import { Fleet } from './fleet.js';
import { Health } from './health.js';
import type { Logger } from './logger.js';
import { Metrics } from './metrics.js';
import { ProbesController } from './probes.controller.js';
import { BUS, CONFIG, LOGGER } from './tokens.js';

/**
 * What every app may inject. Apps subscribe in `onModuleInit` and start their sources in `onApplicationBootstrap`.
 * They stop sources in `onModuleDestroy`; then the bus drains; they close stores in `onApplicationShutdown`.
 */
@Module({})
export class RuntimeModule implements BeforeApplicationShutdown {
  constructor(@Inject(BUS) private readonly bus: Bus) {}

  static forRoot(config: Config, logger: Logger, fleet: Fleet): DynamicModule {
    return {
      module: RuntimeModule,
      global: true,
      controllers: [ProbesController],
      providers: [
        Health,
        Metrics,
        { provide: CONFIG, useValue: config },
        { provide: LOGGER, useValue: logger },
        { provide: Fleet, useValue: fleet },
        {
          provide: BUS,
          inject: [Metrics, Health],
          useFactory: (metrics: Metrics, health: Health) => new MemoryBus(observeBus(logger, metrics, health)),
        },
      ],
      exports: [Health, Metrics, CONFIG, LOGGER, Fleet, BUS],
    };
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.bus.close();
  }
}
