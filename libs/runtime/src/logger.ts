import type { LoggerService } from '@nestjs/common';
import { type Logger, destination, pino, stdTimeFunctions } from 'pino';
import type { Config } from '#config';

export type { Logger };

const SECRET_KEYS = ['password', 'token', 'secret', 'authorization', 'cookie'];

/** One JSON object a line on standard error, which leaves standard output to the located faults. */
export function createLogger({ level }: Config['log']): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      redact: SECRET_KEYS.flatMap((key) => [key, `*.${key}`]),
    },
    destination({ fd: process.stderr.fd, sync: true }),
  );
}

/** Nest's account of its own start is of use only when debugging. */
export function nestLogger(logger: Logger): LoggerService {
  return {
    log: (message: unknown) => logger.debug(message),
    warn: (message: unknown) => logger.warn(message),
    error: (message: unknown) => logger.error(message),
  };
}
