import { Controller, Get, Inject, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { Allow, Describe } from '#runtime';
import { parseInput } from '../api/parse-input.js';
import type { EventDetail, EventPage, RevisionView } from './event-schemas.js';
import { eventDetailSchema, eventPageSchema, revisionSchema } from './event-schemas.js';
import { EventSearch, filterSchema } from './event-search.js';
import { EventViews } from './event-views.js';

const pageQuery = filterSchema.extend({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  cursor: z.string().optional(),
});

@Controller('api/v1/events')
@Allow('viewer')
export class EventsController {
  constructor(
    @Inject(EventSearch) private readonly search: EventSearch,
    @Inject(EventViews) private readonly views: EventViews,
  ) {}

  @Get()
  @Describe({ summary: 'Events, newest first, in pages', query: pageQuery, response: eventPageSchema })
  list(@Query() query: unknown): EventPage {
    const { limit, cursor, ...filter } = parseInput(pageQuery, query, 'query');
    const { ids, next } = this.search.find(filter, limit, cursor);
    return { events: ids.flatMap((id) => this.views.summary(id) ?? []), next };
  }

  @Get(':id')
  @Describe({ summary: 'An event with its diagnostics, revisions and actions', response: eventDetailSchema })
  detail(@Param('id') id: string): EventDetail {
    return this.views.detail(id);
  }

  @Get(':id/revisions/:revision')
  @Describe({ summary: 'An event as one revision had it', response: revisionSchema })
  revision(@Param('id') id: string, @Param('revision') revision: string): RevisionView {
    return this.views.revision(id, parseInput(z.coerce.number().int(), revision, 'revision'));
  }
}
