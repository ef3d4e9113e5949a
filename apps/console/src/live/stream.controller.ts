import { Controller, Get, Inject, type OnModuleDestroy, Req, Res, ServiceUnavailableException } from '@nestjs/common';
import type { Request, Response } from 'express';
import { z } from 'zod';
import { Allow, Authenticator, Describe } from '#runtime';
import { parseInput } from '../api/parse-input.js';
import { ChangeFeed } from './change-feed.js';

const MAX_STREAMS = 500;
const HEARTBEAT_MS = 5000;
const RETRY_MS = 1000;

const streamQuery = z.object({ after: z.coerce.number().optional().describe('In place of the Last-Event-ID header') });

@Controller('api/v1/stream')
export class StreamController implements OnModuleDestroy {
  private readonly streams = new Map<Response, () => void>();

  constructor(
    @Inject(ChangeFeed) private readonly feed: ChangeFeed,
    @Inject(Authenticator) private readonly authenticator: Authenticator,
  ) {}

  @Get()
  @Allow('viewer')
  @Describe({
    summary: 'Follow changes as server-sent events, resuming after Last-Event-ID',
    query: streamQuery,
    response: 'text/event-stream',
  })
  follow(@Req() request: Request, @Res() response: Response): void {
    if (this.streams.size >= MAX_STREAMS) throw new ServiceUnavailableException(`${MAX_STREAMS} streams are open`);
    const { after } = parseInput(streamQuery, request.query, 'query');
    let cursor = Number(request.header('Last-Event-ID') ?? after ?? this.feed.lastId());
    // The last header keeps nginx from holding events back.
    response.writeHead(200, {
      'Content-Type': 'text/event-stream',
      'Cache-Control': 'no-store',
      'X-Accel-Buffering': 'no',
    });
    const send = (subject: string, data = '{}'): boolean =>
      response.write(`id: ${cursor}\nevent: ${subject}\ndata: ${data}\n\n`);

    // A slow reader costs no memory: it falls behind in the log, and is told to reload if it falls off the end.
    const sendChanges = (): void => {
      while (!response.writableNeedDrain && !response.destroyed) {
        if (!this.feed.canResume(cursor)) {
          cursor = this.feed.lastId();
          send('reset');
        }
        const changes = this.feed.after(cursor);
        if (changes.length === 0) return;
        for (const { id, subject, data } of changes) {
          cursor = id;
          send(subject, data);
        }
      }
    };
    const catchUp = (): void => {
      try {
        sendChanges();
      } catch {
        // The reader sees the stream drop, and resumes from the same id.
        stop();
      }
    };
    const beat = async (): Promise<void> => {
      // A stream must not outlive the session that opened it.
      if (request.headers.authorization === undefined && !(await this.authenticator.identify(request))) stop();
      else if (!response.writableNeedDrain) send('heartbeat');
    };
    const heartbeat = setInterval(() => void beat().catch(stop), HEARTBEAT_MS);
    const subscription = this.feed.grown.subscribe(catchUp);
    const stop = (): void => {
      clearInterval(heartbeat);
      subscription.unsubscribe();
      this.streams.delete(response);
      response.off('drain', catchUp).end();
    };
    this.streams.set(response, stop);
    response.on('drain', catchUp).on('close', stop).write(`retry: ${RETRY_MS}\n\n`);
    sendChanges();
    send('heartbeat');
  }

  onModuleDestroy(): void {
    for (const stop of this.streams.values()) stop();
  }
}
