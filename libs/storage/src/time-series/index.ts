export { InfluxTimeSeries } from './influx-time-series.js';
export { SqliteTimeSeries } from './sqlite-time-series.js';
export {
  type EventPoint,
  HOUR_NS,
  type TimeRange,
  type TimeSeriesStore,
  type TrendQuery,
} from './time-series-store.js';
