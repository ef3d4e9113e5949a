import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError, LimitError } from '#domain';
import { readRecords, recordStem, type RecordBatch } from '#formats';
import { holdsRecords } from './holds-records.js';
import { onPath, readNamedFile } from './read-named-file.js';

const MAX_FOLDER_DEPTH = 8;
const MAX_FOLDER_FILES = 20_000;
const PAIRED = /\.(?:cfg|dat)$/i;

/** Links to folders are not followed, so a cycle cannot arise. */
async function listFolder(folder: string, found: string[] = [], depth = 0): Promise<string[]> {
  if (depth > MAX_FOLDER_DEPTH) throw new LimitError(`folders are searched only ${MAX_FOLDER_DEPTH} deep`, folder);
  const entries = await onPath(folder, (path) => readdir(path, { withFileTypes: true }));
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.isDirectory()) {
      if (!entry.name.startsWith('.')) await listFolder(join(folder, entry.name), found, depth + 1);
    } else if (
      (await holdsRecords(join(folder, entry.name))) &&
      found.push(join(folder, entry.name)) > MAX_FOLDER_FILES
    ) {
      throw new LimitError(`a folder is limited to ${MAX_FOLDER_FILES} record files`, folder);
    }
  }
  return found;
}

/** Any file of a COMTRADE record stands for the pair, whatever the letter case of the others. */
async function withCompanions(path: string): Promise<string[]> {
  if (!/\.(?:cfg|dat|hdr|inf)$/i.test(path)) return [path];
  const names = await onPath(dirname(path), (folder) => readdir(folder));
  const pair = names.filter((name) => PAIRED.test(name) && recordStem(name) === recordStem(basename(path)));
  return pair.length > 0 ? pair.map((name) => join(dirname(path), name)) : [path];
}

/** The files of each record under these paths. A file that is named twice counts once. */
async function findRecordFiles(paths: readonly string[]): Promise<string[][]> {
  const groups = new Map<string, Map<string, string>>();
  for (const path of paths) {
    const isFolder = (await onPath(path, (file) => stat(file))).isDirectory();
    const files = isFolder ? await listFolder(path) : await withCompanions(path);
    if (files.length === 0)
      throw new InputError('the folder holds no .cfg, .cff, .cev, .eve, .csv or .zip record', path);
    for (const file of files) {
      const key = PAIRED.test(file) ? join(resolve(dirname(file)), recordStem(basename(file))) : resolve(file);
      groups.set(key, (groups.get(key) ?? new Map<string, string>()).set(resolve(file), file));
    }
  }
  return [...groups.values()].map((group) => [...group.values()]);
}

/** Reads records one file or pair at a time, so that an archive need not fit in memory. */
export async function* streamRecords(paths: readonly string[]): AsyncGenerator<RecordBatch> {
  for (const files of await findRecordFiles(paths)) {
    try {
      yield readRecords(await Promise.all(files.map(readNamedFile)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      yield { recordings: [], failures: [{ name: files[0], error }] };
    }
  }
}

/** Reads the records in files, folders and zips, and throws on the first that is unreadable. */
export async function loadRecords(paths: readonly string[]): Promise<RecordBatch['recordings']> {
  const all: RecordBatch['recordings'] = [];
  for await (const { recordings, failures } of streamRecords(paths)) {
    if (failures.length > 0) throw failures[0].error;
    all.push(...recordings);
  }
  return all;
}
