import { Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import type { Config } from '#config';
import { CONFIG } from '#runtime';
import { Database } from '#storage';
import { SchedulerModule } from '../scheduler/scheduler.module.js';
import { openStore } from './open-store.js';
import { Retention } from './retention.js';

/** The console's SQLite database, and the removal of what is past its retention. */
@Module({
  imports: [SchedulerModule],
  providers: [
    { provide: Database, inject: [CONFIG], useFactory: (config: Config) => openStore(config.data) },
    Retention,
  ],
  exports: [Database],
})
export class StoreModule implements OnApplicationShutdown {
  constructor(@Inject(Database) private readonly database: Database) {}

  onApplicationShutdown(): void {
    this.database.close();
  }
}
