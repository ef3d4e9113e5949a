import { Controller, Get, Header, HttpStatus, Inject, Res } from '@nestjs/common';
import type { Response } from 'express';
import { Registry } from 'prom-client';
import { Allow } from './access.js';
import { Health } from './health.js';
import { Metrics } from './metrics.js';

@Controller()
export class ProbesController {
  constructor(
    @Inject(Health) private readonly health: Health,
    @Inject(Metrics) private readonly metrics: Metrics,
  ) {}

  @Allow('anyone')
  @Get('healthz')
  alive(@Res({ passthrough: true }) response: Response): ProbeResult {
    return answer(response, this.health.livenessProblems());
  }

  @Allow('anyone')
  @Get('readyz')
  ready(@Res({ passthrough: true }) response: Response): ProbeResult {
    return answer(response, this.health.readinessProblems());
  }

  @Allow('viewer')
  @Get('metrics')
  @Header('Content-Type', Registry.PROMETHEUS_CONTENT_TYPE)
  measurements(): Promise<string> {
    return this.metrics.registry.metrics();
  }
}

interface ProbeResult {
  status: 'ok' | 'failing';
  problems?: Record<string, string>;
}

function answer(response: Response, problems: Record<string, string>): ProbeResult {
  if (Object.keys(problems).length === 0) return { status: 'ok' };
  response.status(HttpStatus.SERVICE_UNAVAILABLE);
  return { status: 'failing', problems };
}
