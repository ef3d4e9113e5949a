import { Controller, Get, Inject } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Allow, Describe } from '#runtime';
import { openApiOf } from './openapi.js';

@Controller('api/v1')
export class OpenApiController {
  private document?: object;

  constructor(@Inject(DiscoveryService) private readonly discovery: DiscoveryService) {}

  @Get('openapi.json')
  @Allow('viewer')
  @Describe({ summary: 'This document', response: 'application/json' })
  describe(): object {
    this.document ??= openApiOf(this.discovery.getControllers().flatMap(({ metatype }) => metatype ?? []));
    return this.document;
  }
}
