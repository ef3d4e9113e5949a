import { Module } from '@nestjs/common';
import { EventsModule } from '../events/events.module.js';
import { ExportsController } from './exports.controller.js';

/** Events as CSV, GeoJSON and COMTRADE files. */
@Module({ imports: [EventsModule], controllers: [ExportsController] })
export class ExportsModule {}
