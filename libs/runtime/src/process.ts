import { type Config, loadConfig } from '#config';
import { InputError, messageOf } from '#domain';
import { Fleet } from './fleet.js';
import type { Logger } from './logger.js';
import { type AppModule, type Service, startService } from './service.js';
import { LOGGER } from './tokens.js';

/** Below the 30 s that Kubernetes allows. */
const LONGEST_SHUTDOWN_MS = 25_000;

/** Starts a service that owns the process: SIGHUP reloads the models, SIGINT and SIGTERM end it cleanly. */
export async function runService(config: Config, modules: readonly AppModule[]): Promise<Service> {
  const service = await startService(config, modules);
  const logger = service.app.get<Logger>(LOGGER);
  const giveUp = (error: unknown): never => {
    logger.error({ reason: messageOf(error) }, 'shutdown failed');
    process.exit(1);
  };
  const stop = (): void => {
    setTimeout(giveUp, LONGEST_SHUTDOWN_MS, 'work was still in hand');
    service.close().then(() => process.exit(0), giveUp);
  };
  // Under npm one Ctrl-C arrives twice, so a second signal must not cut the shutdown short.
  process.on('SIGINT', stop).on('SIGTERM', stop);
  process.on('SIGHUP', () => void service.app.get(Fleet).reload());
  logger.info({ url: service.url, feeders: config.feeders.length }, 'started');
  return service;
}

/** The whole of an app's main.ts. The configuration file is the first argument, or FAULTLINE_CONFIG. */
export async function runApp(module: AppModule): Promise<void> {
  try {
    const file = process.argv[2] ?? process.env.FAULTLINE_CONFIG;
    if (!file) throw new InputError('name a configuration file, as the first argument or in FAULTLINE_CONFIG');
    await runService(await loadConfig(file), [module]);
  } catch (error) {
    process.stderr.write(`faultline: ${messageOf(error)}\n`);
    process.exit(error instanceof InputError ? 2 : 1);
  }
}
