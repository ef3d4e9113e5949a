import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, parse, resolve, sep } from 'node:path';
import { InputError, LimitError, messageOf } from '#domain';
import { type FeederModel, MODEL_LIMITS, type ModelFile, readFeederModel } from '#formats';

export interface LoadedFeederModel extends FeederModel {
  /** Every file that was read, for a caller that reloads the model when one changes. */
  files: string[];
}

/** Loads an OpenDSS script, with the files that it names, or a table of sections. */
export async function loadFeederModel(path: string): Promise<LoadedFeederModel> {
  const files = new Set<string>();
  const open = (wanted: string): ModelFile | undefined => {
    const found = findInAnyCase(wanted);
    if (found === undefined) return undefined;
    files.add(resolve(found));
    return { name: found, bytes: readBounded(found) };
  };
  const master = open(path);
  if (!master) throw new InputError('no such file', path);
  const model = readFeederModel(master, (written, from) => {
    const named = written.replaceAll('\\', '/');
    return open(isAbsolute(named) ? named : join(dirname(from), named));
  });
  return { ...model, files: [...files] };
}

/** Most models were written on Windows, where letter case does not matter. */
function findInAnyCase(path: string): string | undefined {
  if (existsSync(path)) return path;
  const { root } = parse(path);
  let found = root || '.';
  for (const part of path.slice(root.length).split(sep)) {
    const entry = existsSync(join(found, part))
      ? part
      : entriesOf(found).find((name) => name.toLowerCase() === part.toLowerCase());
    if (entry === undefined) return undefined;
    found = join(found, entry);
  }
  return found;
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function readBounded(path: string): Uint8Array {
  const stats = statSync(path);
  if (!stats.isFile()) throw new InputError('is not a file; give the master .dss file or the table of sections', path);
  if (stats.size > MODEL_LIMITS.bytes) throw new LimitError(`is over ${MODEL_LIMITS.bytes / 2 ** 20} MiB`, path);
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot be read: ${messageOf(error)}`, path);
  }
}
