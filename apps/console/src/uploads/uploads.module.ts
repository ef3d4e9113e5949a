import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { EventsModule } from '../events/events.module.js';
import { StoreModule } from '../store/store.module.js';
import { UploadsController } from './uploads.controller.js';

/** Records that people upload for analysis. */
@Module({ imports: [StoreModule, AuditModule, EventsModule], controllers: [UploadsController] })
export class UploadsModule {}
