import { resolve } from 'node:path';
import { type Config, type Override, loadConfig } from '#config';
import { InputError } from '#domain';
import { type AppModule, runService } from '#runtime';
import { APP_NAMES, loadApps } from './apps.js';
import { FaultPrinterModule } from './fault-printer.js';

export interface ServeOptions {
  demo?: boolean;
  config?: string;
  port?: string;
  host?: string;
  data?: string;
  apps?: string;
}

export async function serve(options: ServeOptions): Promise<void> {
  const names = options.apps?.split(',').map((name) => name.trim()) ?? APP_NAMES;
  const apps = await loadApps(names);
  const { config, modules } = await prepare(options);
  // Of several processes, only the console's prints, so that each fault is printed once.
  const printers = options.apps === undefined || names.includes('console') ? [FaultPrinterModule] : [];
  const { url } = await runService(config, [...apps, ...printers, ...modules]);
  const count = config.feeders.length;
  process.stdout.write(`Faultline is watching ${count} ${count === 1 ? 'feeder' : 'feeders'} at ${url}\n`);
}

async function prepare(options: ServeOptions): Promise<{ config: Config; modules: AppModule[] }> {
  const overrides = overridesOf(options);
  if (options.demo) return (await import('../demo/demo.module.js')).prepareDemo(overrides);
  const file = options.config ?? process.env.FAULTLINE_CONFIG;
  if (!file) throw new InputError('give --config FILE, or --demo for a simulated fleet');
  return { config: await loadConfig(file, { overrides }), modules: [] };
}

function overridesOf({ port, host, data }: ServeOptions): Override[] {
  return [
    { origin: '--port', path: ['http', 'port'], value: port && Number(port) },
    { origin: '--host', path: ['http', 'host'], value: host },
    { origin: '--data', path: ['data'], value: data && resolve(data) },
  ].filter(({ value }) => value !== undefined);
}
