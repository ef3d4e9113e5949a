import { Module } from '@nestjs/common';
import { TimeSeriesModule } from '#runtime';
import { AlertsModule } from '../alerts/alerts.module.js';
import { SchedulerModule } from '../scheduler/scheduler.module.js';
import { TrendWatch } from './trend-watch.js';
import { TrendsController } from './trends.controller.js';

/** Impedance trends, and alarms on lasting changes in them. */
@Module({
  imports: [TimeSeriesModule, SchedulerModule, AlertsModule],
  controllers: [TrendsController],
  providers: [TrendWatch],
})
export class TrendsModule {}
