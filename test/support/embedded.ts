import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type ConfigInput, parseConfig } from '#config';
import type { MemoryBus } from '#messaging';
import { type AppModule, BUS, startService } from '#runtime';
import { temporaryFolder } from './temporary.js';

/** Runs apps in this process on the one feeder "north", until the test ends. */
export async function startEmbedded(
  modules: AppModule[],
  model: string,
  settings: ConfigInput = {},
  data = temporaryFolder(),
) {
  const modelFile = join(data, 'feeder.dss');
  writeFileSync(modelFile, model);
  const feeders = [{ id: 'north', ...settings.feeders?.[0], model: modelFile }];
  const config = parseConfig(
    { data, http: { port: 0 }, log: { level: 'silent' }, ...settings, feeders },
    { environment: {} },
  );
  const service = await startService(config, modules);
  onTestFinished(() => service.close());
  return { ...service, bus: service.app.get<MemoryBus>(BUS), data, modelFile };
}
