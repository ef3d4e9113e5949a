import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { dirname, isAbsolute, join, parse, relative, resolve, sep } from 'node:path';
import { InputError, LimitError, messageOf } from '#domain';
import { type FeederModel, MODEL_LIMITS, type ModelFile, readFeederModel } from '#formats';

export interface LoadedFeederModel extends FeederModel {
  /** Every file that was read, for a caller that reloads the model when one changes. */
  files: string[];
}

export interface ModelLoadOptions {
  /** For a model from someone else: it may name no file outside this folder, by path or by link. */
  confineTo?: string;
}

/** Loads an OpenDSS script, with the files that it names, or a table of sections. */
export async function loadFeederModel(path: string, { confineTo }: ModelLoadOptions = {}): Promise<LoadedFeederModel> {
  const roots = confineTo === undefined ? undefined : [resolve(confineTo), await realpath(confineTo)];
  const files = new Set<string>();
  const open = (wanted: string, namedIn?: string): ModelFile | undefined => {
    const confine = (candidate: string): void => {
      if (!roots || roots.some((root) => isInside(root, candidate))) return;
      throw new InputError("names a file outside the model's folder", namedIn ?? path);
    };
    confine(resolve(wanted));
    const found = findInAnyCase(wanted);
    if (found === undefined) return undefined;
    confine(realpathSync(found));
    files.add(resolve(found));
    return { name: found, bytes: readBounded(found) };
  };
  const master = open(path);
  if (!master) throw new InputError('no such file', path);
  const model = readFeederModel(master, (written, from) => {
    const named = written.replaceAll('\\', '/');
    return open(isAbsolute(named) ? named : join(dirname(from), named), from);
  });
  return { ...model, files: [...files] };
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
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
