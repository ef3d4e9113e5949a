import { Controller, Get, Header, Inject, ServiceUnavailableException } from '@nestjs/common';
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
  alive(): { status: string } {
    return answer(this.health.livenessProblems());
  }

  @Allow('anyone')
  @Get('readyz')
  ready(): { status: string } {
    return answer(this.health.readinessProblems());
  }

  @Allow('viewer')
  @Get('metrics')
  @Header('Content-Type', Registry.PROMETHEUS_CONTENT_TYPE)
  measurements(): Promise<string> {
    return this.metrics.registry.metrics();
  }
}

function answer(problems: Record<string, string>): { status: string } {
  if (Object.keys(problems).length > 0) throw new ServiceUnavailableException({ status: 'failing', problems });
  return { status: 'ok' };
}
