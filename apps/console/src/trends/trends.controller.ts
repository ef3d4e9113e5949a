import { Controller, Get, Inject, Param, Query, ServiceUnavailableException } from '@nestjs/common';
import { z } from 'zod';
import { NS_PER_MS, NS_PER_S, TREND_QUANTITIES, messageOf, parseTime, toJson } from '#domain';
import { Allow, Describe, Fleet, TIME_SERIES } from '#runtime';
import type { TimeSeriesStore } from '#storage';
import { parseInput } from '../api/parse-input.js';
import { feederOrNotFound } from '../fleet/feeders.controller.js';
import { TrendWatch } from './trend-watch.js';

const DAY_NS = 86_400n * NS_PER_S;

const trendQuery = z.strictObject({
  from: z.string().optional().describe('A day before `to` by default'),
  to: z.string().optional().describe('Now by default'),
  monitor: z.string().optional(),
  quantity: z.enum(TREND_QUANTITIES).optional(),
  stepS: z.coerce.number().min(1).max(1e8).optional().describe('Gives the mean of each step'),
});

const trendsSchema = z.object({
  points: z.array(
    z.object({
      monitorId: z.string(),
      quantity: z.enum(TREND_QUANTITIES),
      time: z.iso.datetime(),
      resistanceOhm: z.number(),
      reactanceOhm: z.number(),
      quality: z.number(),
    }),
  ),
});
export type TrendsView = z.output<typeof trendsSchema>;

const flagsSchema = z.object({
  flags: z.array(
    z.object({
      monitorId: z.string(),
      quantity: z.enum(TREND_QUANTITIES),
      shape: z.enum(['step', 'drift']),
      part: z.enum(['resistance', 'reactance']),
      since: z.iso.datetime(),
      beforeOhm: z.number(),
      afterOhm: z.number(),
      share: z.number().describe("The change, as a share of the impedance's magnitude"),
    }),
  ),
});
export type TrendFlagsView = z.output<typeof flagsSchema>;

function unavailable(error: unknown): never {
  throw new ServiceUnavailableException(`The time-series store cannot answer: ${messageOf(error)}`);
}

@Controller('api/v1/feeders/:id')
export class TrendsController {
  constructor(
    @Inject(TIME_SERIES) private readonly store: TimeSeriesStore,
    @Inject(Fleet) private readonly fleet: Fleet,
    @Inject(TrendWatch) private readonly watch: TrendWatch,
  ) {}

  @Get('trends')
  @Allow('viewer')
  @Describe({ summary: "A feeder's impedance trends, oldest first", query: trendQuery, response: trendsSchema })
  async list(@Param('id') id: string, @Query() query: unknown): Promise<TrendsView> {
    const { from, to, monitor: monitorId, quantity, stepS } = parseInput(trendQuery, query, 'query');
    const feederId = feederOrNotFound(this.fleet, id).id;
    const toNs = to === undefined ? BigInt(Date.now()) * NS_PER_MS : parseTime(to);
    const fromNs = from === undefined ? toNs - DAY_NS : parseTime(from);
    const points = await this.store.trends({ feederId, monitorId, quantity, fromNs, toNs, stepS }).catch(unavailable);
    return { points: toJson(points) };
  }

  @Get('trend-flags')
  @Allow('viewer')
  @Describe({ summary: 'Lasting steps and drifts in the last eight weeks of its trends', response: flagsSchema })
  async flags(@Param('id') id: string): Promise<TrendFlagsView> {
    return { flags: toJson(await this.watch.flagsOf(feederOrNotFound(this.fleet, id), Date.now()).catch(unavailable)) };
  }
}
