import { join } from 'node:path';
import { Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import type { Config } from '#config';
import { InfluxTimeSeries, SqliteTimeSeries, type TimeSeriesStore } from '#storage';
import { CONFIG, TIME_SERIES } from './tokens.js';

function openTimeSeries({ influx, data }: Config): TimeSeriesStore {
  return influx ? new InfluxTimeSeries(influx) : new SqliteTimeSeries(join(data, 'time-series.db'));
}

/** Provides TIME_SERIES. Only the apps that import it open the store. */
@Module({ providers: [{ provide: TIME_SERIES, inject: [CONFIG], useFactory: openTimeSeries }], exports: [TIME_SERIES] })
export class TimeSeriesModule implements OnApplicationShutdown {
  constructor(@Inject(TIME_SERIES) private readonly store: TimeSeriesStore) {}

  onApplicationShutdown(): void {
    this.store.close();
  }
}
