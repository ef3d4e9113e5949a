import { Module } from '@nestjs/common';
import { EventsModule } from '../events/events.module.js';
import { EvidenceController } from './evidence.controller.js';

/** The waveforms and reports behind an event. */
@Module({ imports: [EventsModule], controllers: [EvidenceController] })
export class EvidenceModule {}
