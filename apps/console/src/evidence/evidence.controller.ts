import { Controller, Get, Inject, NotFoundException, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import {
  type Capture,
  type Disturbance,
  type Evidence,
  type Json,
  type RecordDetails,
  describeSummary,
  isCapture,
  toJson,
} from '#domain';
import { Allow, Describe } from '#runtime';
import { parseInput } from '../api/parse-input.js';
import { EventStore } from '../events/event-store.js';
import { orNoSuchEvent } from '../events/event-views.js';
import { type Trace, seriesOf, traceOf, traceSchema } from './trace.js';

const captureSchema = z.object({
  id: z.string(),
  revision: z.int(),
  medium: z.enum(['waveform', 'phasor', 'burst', 'pulse']),
  monitorId: z.string(),
  rateHz: z.number().optional(),
  synchronised: z.boolean(),
  notes: z
    .array(z.string())
    .optional()
    .describe("What a record's file says of itself: its filter, its clock, the relay's summary"),
  warnings: z.array(z.string()),
  disturbance: z.custom<Json<Disturbance>>().optional().describe("The detector's verdict from this monitor alone"),
});
export type CaptureView = z.output<typeof captureSchema>;

const evidenceSchema = z.object({
  captures: z.array(captureSchema),
  reports: z
    .array(z.custom<Json<Exclude<Evidence, Capture>>>())
    .describe('Indicators, sags, switch positions and states of plant'),
});
export type EvidenceView = z.output<typeof evidenceSchema>;

const traceQuery = z.strictObject({
  fromS: z.coerce.number().optional(),
  toS: z.coerce.number().optional(),
  points: z.coerce.number().int().min(2).max(20_000).default(4000),
});

function notesOf(details: RecordDetails | undefined): string[] | undefined {
  if (!details) return undefined;
  const { filtered, recordedRateHz, perUnit, clockUnstated, summary } = details;
  return [
    filtered && 'filtered by the relay',
    recordedRateHz && `interpolated from ${Math.round(recordedRateHz)} Hz`,
    perUnit && 'in per unit',
    clockUnstated && 'clock quality not stated',
    summary && `the relay says ${describeSummary(summary)}`,
  ].filter((note) => typeof note === 'string');
}

function captureViewOf(capture: Capture): CaptureView {
  const { id, revision, medium, monitorId, warnings } = capture;
  const sampling =
    capture.medium === 'phasor'
      ? { synchronised: capture.frames.every(({ synchronised }) => synchronised) }
      : {
          synchronised: capture.waveform.synchronised,
          rateHz: capture.waveform.rateHz,
          notes: notesOf(capture.waveform.details),
        };
  const disturbance = 'disturbance' in capture ? toJson(capture.disturbance) : undefined;
  return { id, revision, medium, monitorId, warnings, ...sampling, disturbance };
}

@Controller('api/v1/events/:id/evidence')
@Allow('viewer')
export class EvidenceController {
  constructor(@Inject(EventStore) private readonly events: EventStore) {}

  @Get()
  @Describe({ summary: "What an event's latest revision rests on", response: evidenceSchema })
  list(@Param('id') id: string): EvidenceView {
    const { evidence } = orNoSuchEvent(this.events.record(id));
    return {
      captures: evidence.filter(isCapture).map(captureViewOf),
      reports: evidence.flatMap((item) => (isCapture(item) ? [] : [toJson(item)])),
    };
  }

  @Get(':captureId')
  @Describe({ summary: "A capture's samples, thinned for plotting", query: traceQuery, response: traceSchema })
  trace(@Param('id') id: string, @Param('captureId') captureId: string, @Query() query: unknown): Trace {
    const { fromS = -Infinity, toS = Infinity, points } = parseInput(traceQuery, query, 'query');
    const { event, evidence } = orNoSuchEvent(this.events.record(id));
    const capture = evidence.filter(isCapture).find((item) => item.id === captureId);
    if (!capture) throw new NotFoundException('The event has no such capture');
    return traceOf(seriesOf(capture, event.inceptionNs), fromS, toS, points);
  }
}
