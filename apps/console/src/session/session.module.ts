import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { StoreModule } from '../store/store.module.js';
import { SessionController } from './session.controller.js';
import { Sessions } from './sessions.js';

/** Signing in and out. */
@Module({ imports: [StoreModule, AuditModule], controllers: [SessionController], providers: [Sessions] })
export class SessionModule {}
