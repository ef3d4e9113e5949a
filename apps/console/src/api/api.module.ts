import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { OpenApiController } from './openapi.controller.js';

/** The OpenAPI document. */
@Module({ imports: [DiscoveryModule], controllers: [OpenApiController] })
export class ApiModule {}
