import { Module } from '@nestjs/common';
import { SchedulerModule } from '../scheduler/scheduler.module.js';
import { StoreModule } from '../store/store.module.js';
import { Replicator } from './replicator.js';

/** Copies repairs and acknowledgements of alarms to the bus, from where a restored console regains them. */
@Module({ imports: [StoreModule, SchedulerModule], providers: [Replicator], exports: [Replicator] })
export class ReplicationModule {}
