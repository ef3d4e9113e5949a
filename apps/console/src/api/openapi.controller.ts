import { Controller, Get, type INestApplication, Inject } from '@nestjs/common';
import { Allow, APPLICATION, Describe } from '#runtime';

@Controller('api/v1')
export class OpenApiController {
  private document?: object;

  constructor(@Inject(APPLICATION) private readonly application: () => INestApplication) {}

  @Get('openapi.json')
  @Allow('viewer')
  @Describe({ summary: 'This document', response: 'application/json' })
  async describe(): Promise<object> {
    // Loaded on first use, since @nestjs/swagger takes about 10 MB.
    const { openApiOf } = await import('./openapi.js');
    this.document ??= openApiOf(this.application());
    return this.document;
  }
}
