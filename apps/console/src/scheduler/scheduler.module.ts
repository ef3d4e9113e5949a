import { Module } from '@nestjs/common';
import { Scheduler } from './scheduler.js';

/** Periodic tasks, and the record of which are failing. */
@Module({ providers: [Scheduler], exports: [Scheduler] })
export class SchedulerModule {}
