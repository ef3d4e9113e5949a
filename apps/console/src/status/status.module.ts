import { Module } from '@nestjs/common';
import { PipelineWatch } from './pipeline-watch.js';

/** Whether faults can reach the console at all, for /readyz and the page's banner. */
@Module({ providers: [PipelineWatch] })
export class StatusModule {}
