import { describe } from 'vitest';
import { timeSeriesContract } from '../../../../test/support/time-series-contract.js';
import { SqliteTimeSeries } from './sqlite-time-series.js';

describe('SqliteTimeSeries', () => {
  timeSeriesContract(async () => new SqliteTimeSeries(':memory:'));
});
