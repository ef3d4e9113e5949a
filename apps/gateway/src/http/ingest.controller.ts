import { Controller, Get, HttpCode, HttpStatus, Inject, Post, Req, ServiceUnavailableException } from '@nestjs/common';
import type { Request } from 'express';
import { z } from 'zod';
import type { Config } from '#config';
import { NS_PER_MS } from '#domain';
import { REPORT_LIMITS, reportMessageSchema } from '#formats';
import { decodeBatch } from '#messaging';
import { Allow, CONFIG, Caller, Describe, Fleet, type Identity, readBody, readJson } from '#runtime';
import { type InputStatus, InputStatuses, inputSummarySchema } from '../inputs/input-status.js';
import { monitorNamed } from '../inputs/station-router.js';
import { SpoolingPublisher } from '../publishing/spooling-publisher.js';
import { SpoolFullError } from '../publishing/spool.js';
import { receiveReports } from '../reports/receive-reports.js';
import { ReportPublisher } from '../reports/report-publisher.js';
import { IngestLimits, TooManyRequests } from './ingest-limits.js';

const MAX_SAMPLE_BYTES = 16 * 2 ** 20;

const receiptSchema = z.object({ accepted: z.int() });
const inputsSchema = z.object({ inputs: z.array(inputSummarySchema), spooledBytes: z.int() });
type Receipt = z.infer<typeof receiptSchema>;

@Controller('api/v1/ingest')
export class IngestController {
  private readonly limits: IngestLimits;
  private readonly status: InputStatus;

  constructor(
    @Inject(CONFIG) config: Config,
    @Inject(Fleet) private readonly fleet: Fleet,
    @Inject(SpoolingPublisher) private readonly publisher: SpoolingPublisher,
    @Inject(ReportPublisher) private readonly reportPublisher: ReportPublisher,
    @Inject(InputStatuses) private readonly statuses: InputStatuses,
  ) {
    this.limits = new IngestLimits(config.gateway.requestsPerS);
    this.status = statuses.add({ name: 'http', kind: 'http', source: '/api/v1/ingest' });
  }

  @Post('samples')
  @Allow('ingest')
  @HttpCode(HttpStatus.ACCEPTED)
  @Describe({
    summary: 'Take in a batch of sample blocks and phasor frames, of up to 16 MiB',
    body: 'application/x-protobuf',
    response: receiptSchema,
  })
  samples(@Req() request: Request, @Caller() caller: Identity): Promise<Receipt> {
    return this.receive(request, caller, MAX_SAMPLE_BYTES, async () => {
      const messages = decodeBatch('samples', await readBody(request, MAX_SAMPLE_BYTES));
      for (const message of messages) {
        message.monitorId = monitorNamed(this.fleet.get(message.feederId), message.monitorId);
      }
      await this.publisher.publish('samples', messages);
      return messages.length;
    });
  }

  @Post('reports')
  @Allow('ingest')
  @HttpCode(HttpStatus.ACCEPTED)
  @Describe({
    summary: 'Take in fault indicators, voltage sags and switch positions, up to 1 MiB',
    body: reportMessageSchema,
    response: receiptSchema,
  })
  reports(@Req() request: Request, @Caller() caller: Identity): Promise<Receipt> {
    return this.receive(request, caller, REPORT_LIMITS.message.bytes, async () => {
      const arrival = { timeNs: BigInt(Date.now()) * NS_PER_MS };
      const reports = receiveReports(await readJson(request, REPORT_LIMITS.message.bytes), this.fleet, arrival);
      await this.reportPublisher.publish(reports);
      return reports.length;
    });
  }

  @Get('inputs')
  @Allow('viewer')
  @Describe({ summary: "How each of the gateway's inputs is doing, and what is wrong with it", response: inputsSchema })
  inputs(): z.infer<typeof inputsSchema> {
    return { inputs: this.statuses.summaries(), spooledBytes: this.publisher.spooledBytes };
  }

  private async receive(
    request: Request,
    caller: Identity,
    maxBytes: number,
    take: () => Promise<number>,
  ): Promise<Receipt> {
    try {
      const accepted = await this.limits.within(caller.name, request, maxBytes, take);
      this.status.accepted(accepted);
      return { accepted };
    } catch (error) {
      this.status.dropped(1);
      if (error instanceof TooManyRequests || error instanceof SpoolFullError) request.res?.set('Retry-After', '1');
      throw error instanceof SpoolFullError ? new ServiceUnavailableException(error.message) : error;
    }
  }
}
