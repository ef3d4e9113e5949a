import { Module } from '@nestjs/common';
import { StoreModule } from '../store/store.module.js';
import { AuditLog } from './audit-log.js';
import { AuditController } from './audit.controller.js';

/** The log of who did what. */
@Module({ imports: [StoreModule], controllers: [AuditController], providers: [AuditLog], exports: [AuditLog] })
export class AuditModule {}
