import { z } from 'zod';
import { pathField, urlField } from '../fields.js';

export const influxSection = z
  .strictObject({
    url: urlField,
    version: z.literal([1, 2, 3]),
    database: z.string().min(1).default('faultline').describe('The bucket, in InfluxDB 2'),
    org: z.string().min(1).optional().describe('InfluxDB 2 only'),
    token: z.string().min(1).optional().describe('InfluxDB 2 and 3'),
    username: z.string().min(1).optional().describe('InfluxDB 1 only'),
    password: z.string().optional(),
    ca: pathField.optional().describe("PEM file to trust in place of Node's built-in authorities"),
  })
  .refine((influx) => influx.version !== 2 || influx.org !== undefined, {
    path: ['org'],
    error: 'is required by InfluxDB 2',
  })
  .describe('Without this section, time series go to SQLite in the data folder');

export const historianSection = z
  .strictObject({
    rawDays: z.int().min(1).default(14).describe('How long each trend point is kept'),
    summaryDays: z.int().min(1).default(730).describe('How long hourly means and fault locations are kept'),
  })
  .prefault({});

export type InfluxSettings = z.output<typeof influxSection>;
export type Retention = z.output<typeof historianSection>;
