import { dirname } from 'node:path';
import { moduleOf } from '../checkout.js';

/** The settings that a checkout reads from a file, with paths from the file's folder. */
export async function readConfiguration(checkout: string, path: string): Promise<object> {
  const { loadConfig } = await moduleOf(checkout, 'libs/config/src/index');
  return JSON.parse(JSON.stringify(await loadConfig(path, { environment: {} })).replaceAll(dirname(path), '.'));
}

function pathsOf(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return [path, ...value.flatMap((item) => pathsOf(item, `${path}[]`))];
  const entries = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  return [path, ...entries.flatMap(([key, item]) => [...pathsOf(item, `${path}.${key}`), `${path}.*`])];
}

/** Of the settings, as `schemaNames` lists them, those that a configuration lacks. */
export function unusedSettings(configuration: object, settings: readonly string[]): string[] {
  const used = new Set(pathsOf(configuration, 'config'));
  return [...new Set(settings.flatMap((line) => /^(\S+): /.exec(line)?.[1] ?? []))].filter((path) => !used.has(path));
}
