import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { LiveModule } from '../live/live.module.js';
import { PageModule } from '../page/page.module.js';
import { ReplicationModule } from '../replication/replication.module.js';
import { SchedulerModule } from '../scheduler/scheduler.module.js';
import { StoreModule } from '../store/store.module.js';
import { AlertsController } from './alerts.controller.js';
import { AlertsService } from './alerts.service.js';
import { Dispatcher } from './dispatcher.js';
import { Outbox } from './outbox.js';
import { RestoredAcknowledgements } from './restored-acknowledgements.js';

/** Alerts and alarms, and their delivery over the configured channels. */
@Module({
  imports: [StoreModule, SchedulerModule, AuditModule, LiveModule, ReplicationModule, PageModule],
  controllers: [AlertsController],
  providers: [AlertsService, Outbox, Dispatcher, RestoredAcknowledgements],
  exports: [AlertsService, Dispatcher],
})
export class AlertsModule {}
