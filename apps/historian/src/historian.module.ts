import { Module } from '@nestjs/common';
import { TimeSeriesModule } from '#runtime';
import { HistorianService } from './historian.service.js';

@Module({ imports: [TimeSeriesModule], providers: [HistorianService] })
export class HistorianModule {}
