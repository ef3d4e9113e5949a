import { resolve } from 'node:path';
import { type Config, type Override, loadConfig } from '#config';
import { InputError } from '#domain';
import { type BusObserver, KafkaBus } from '#messaging';

/** The flags that say which service is meant. */
export interface ServiceOptions {
  config?: string;
  port?: string;
  host?: string;
  data?: string;
}

export function overridesOf({ port, host, data }: ServiceOptions): Override[] {
  return [
    { origin: '--port', path: ['http', 'port'], value: port && Number(port) },
    { origin: '--host', path: ['http', 'host'], value: host },
    { origin: '--data', path: ['data'], value: data && resolve(data) },
  ].filter(({ value }) => value !== undefined);
}

export function configOf(
  options: ServiceOptions,
  advice = "give the service's configuration with --config FILE",
): Promise<Config> {
  const file = options.config ?? process.env.FAULTLINE_CONFIG;
  if (!file) throw new InputError(advice);
  return loadConfig(file, { overrides: overridesOf(options) });
}

const ignore = (): void => {};
const UNOBSERVED: BusObserver = {
  handled: ignore,
  lag: ignore,
  deadLetter: ignore,
  expired: ignore,
  wrongKey: ignore,
  warning: ignore,
  trouble: ignore,
  crashed: ignore,
};

/** A bus for one command, whose failures reach the user as errors. */
export function commandBus(settings: NonNullable<Config['kafka']>): KafkaBus {
  return new KafkaBus(settings, UNOBSERVED);
}
