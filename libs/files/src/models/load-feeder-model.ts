import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, parse, resolve, sep } from 'node:path';
import { InputError, LimitError, messageOf } from '#domain';
import { type FeederModel, mainFileOf, MODEL_LIMITS, type ModelFile, readModel } from '#formats';

/** The files that may be parts of a CYME or CGMES export. */
const EXPORT_PART = /\.(?:txt|xml|rdf)$/i;

export interface LoadedFeederModel extends FeederModel {
  /** Every file that was read, for a caller that reloads the model when one changes. */
  files: string[];
}

/** Loads a model of any format, with the files that belong to it. A folder stands for the one export that it holds. */
export async function loadFeederModel(path: string): Promise<LoadedFeederModel> {
  const files = new Set<string>();
  const open = (wanted: string): ModelFile | undefined => {
    const found = findInAnyCase(wanted);
    if (found === undefined) return undefined;
    files.add(resolve(found));
    return { name: found, bytes: readBounded(found) };
  };
  const master = open(mainFileIn(path) ?? path);
  if (!master) throw new InputError('no such file', path);
  const model = await readModel(master, {
    find: (written, from) => {
      const named = written.replaceAll('\\', '/');
      return open(isAbsolute(named) ? named : join(dirname(from), named));
    },
    beside: (name) => exportPartsIn(dirname(name)).filter((part) => resolve(part.name) !== resolve(name)),
  });
  return { ...model, files: [...files] };
}

/** The first bytes of a file, or of the main file of the export in a folder. Undefined when there is no such file to read. */
export function peekAtModel(path: string): ModelFile | undefined {
  return headOf(mainFileIn(path) ?? path);
}

function mainFileIn(folder: string): string | undefined {
  return mainFileOf(exportPartsIn(folder), folder)?.name;
}

function exportPartsIn(folder: string): ModelFile[] {
  const names = entriesOf(folder)
    .filter((name) => EXPORT_PART.test(name))
    .sort();
  return names.slice(0, MODEL_LIMITS.fileReads).flatMap((name) => headOf(join(folder, name)) ?? []);
}

function headOf(name: string): ModelFile | undefined {
  let descriptor: number | undefined;
  try {
    if (!statSync(name).isFile()) return undefined;
    descriptor = openSync(name, 'r');
    const bytes = new Uint8Array(MODEL_LIMITS.sniffedBytes);
    return { name, bytes: bytes.subarray(0, readSync(descriptor, bytes)) };
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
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
  if (!stats.isFile()) throw new InputError("is not a file; give the model's main file", path);
  if (stats.size > MODEL_LIMITS.xmlBytes) throw new LimitError(`is over ${MODEL_LIMITS.xmlBytes / 2 ** 20} MiB`, path);
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot be read: ${messageOf(error)}`, path);
  }
}
