import { join, resolve } from 'node:path';
import { Module } from '@nestjs/common';
import { type Config, loadConfig, type Override } from '#config';
import type { AppModule } from '#runtime';
import { DEMO_FOLDER } from './demo-folder.js';
import { DemoRunner } from './demo-runner.js';

@Module({ providers: [DemoRunner] })
class DemoModule {}

export async function prepareDemo(overrides: Override[]): Promise<{ config: Config; modules: AppModule[] }> {
  // Left to itself, the data folder would lie beside the demo's configuration, inside the installed package.
  const data = { origin: '--demo', path: ['data'], value: resolve(process.env.FAULTLINE_DATA ?? 'faultline-data') };
  const config = await loadConfig(join(DEMO_FOLDER, 'faultline.yaml'), { overrides: [data, ...overrides] });
  return { config, modules: [DemoModule] };
}
