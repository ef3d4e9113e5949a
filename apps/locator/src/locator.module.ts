import { Module } from '@nestjs/common';
import { EventPublisher } from './event-publisher.js';
import { LocatorService } from './locator.service.js';

@Module({ providers: [EventPublisher, LocatorService] })
export class LocatorModule {}
