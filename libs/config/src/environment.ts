import { parse } from 'yaml';
import { InputError } from '#domain';
import { type SettingPath, isOnly, keysAt } from './setting-shape.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** A value that replaces the file's, and the variable or flag that it came from. */
export interface Override {
  path: SettingPath;
  value: unknown;
  origin: string;
}

const PREFIX = 'FAULTLINE_';

/** FAULTLINE_KAFKA_SESSION_TIMEOUT_S sets kafka.sessionTimeoutS. */
export function environmentOverrides(environment: Environment): Override[] {
  // Sorted, so that a whole section comes before one of its settings.
  return Object.keys(environment)
    .sort()
    .flatMap((origin) => {
      const text = environment[origin];
      const path = origin.startsWith(PREFIX) && text ? pathOf(origin.slice(PREFIX.length), [], origin) : undefined;
      return path && text ? [{ path, value: valueOf(text, path), origin }] : [];
    });
}

function pathOf(rest: string, parent: SettingPath, variable: string): SettingPath | undefined {
  const keys = keysAt(parent);
  const whole = keys.find((key) => upperSnake(key) === rest);
  if (whole) return [...parent, whole];
  const section = keys.find((key) => rest.startsWith(`${upperSnake(key)}_`) && keysAt([...parent, key]).length > 0);
  if (section) return pathOf(rest.slice(upperSnake(section).length + 1), [...parent, section], variable);
  // Kubernetes makes FAULTLINE_SERVICE_HOST, FAULTLINE_CONSOLE_PORT and the like for its services.
  if (parent.length === 0 || /^(SERVICE_|PORT(_|$))/.test(rest)) return undefined;
  throw new InputError(`names no setting; that section has ${keys.map(upperSnake).join(', ')}`, variable);
}

function upperSnake(key: string): string {
  return key.replace(/[A-Z]/g, '_$&').toUpperCase();
}

/** Reads text as what the setting needs, so that a password of digits stays text. */
export function valueOf(text: string, path: SettingPath): unknown {
  if (isOnly('string', path)) return text;
  if (isOnly('array', path) && !/^\[.*\]$/s.test(text.trim())) {
    return text.split(',').map((item) => valueOf(item.trim(), [...path, 0]));
  }
  if (isOnly('boolean', path) && /^(?:yes|no|on|off)$/i.test(text)) return /^(?:yes|on)$/i.test(text);
  try {
    return parse(text, { logLevel: 'error' });
  } catch {
    return text;
  }
}

/** Replaces ${NAME} and ${NAME:-fallback}, which keeps secrets out of the file. $${ is a literal ${. */
export function substitute(text: string, environment: Environment, place: () => string): string {
  return text.replace(/\$\$\{|\$\{(\w+)(?::-([^}]*))?\}/g, (_all, name?: string, fallback?: string) => {
    if (name === undefined) return '${';
    const value = environment[name] || fallback;
    if (value === undefined) throw new InputError(`the environment variable ${name} is not set`, place());
    return value;
  });
}
