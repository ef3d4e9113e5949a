import { lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { LimitError, deriveId } from '#domain';
import { holdsRecords } from '#files';
import { recordStem } from '#formats';

export const REJECTED_FOLDER = 'rejected';
const MAX_DEPTH = 8;
const MAX_ENTRIES = 100_000;
const PAIRED = /\.(?:cfg|dat)$/i;
const NOTES = /\.(?:hdr|inf)$/i;

/** The files of one record, or one zip. Paths are from the watched folder. */
export interface RecordFiles {
  paths: string[];
  /** The .hdr and .inf beside them, which are not read. */
  notes: string[];
  /** Changes with the name, size or time of any of `paths`. */
  signature: string;
  writtenMs: number;
}

/**
 * Links are not followed, so whoever can write to the folder reaches no other file.
 * @param watched A subfolder that is among these is left to its own input, which may send it to another feeder.
 */
export async function scanFolder(root: string, watched: ReadonlySet<string>): Promise<RecordFiles[]> {
  const groups = new Map<string, { paths: string[]; notes: string[] }>();
  for (const path of await listFiles(root, watched)) {
    const key = PAIRED.test(path) || NOTES.test(path) ? recordStem(path) : path;
    const group = groups.get(key) ?? { paths: [], notes: [] };
    groups.set(key, group);
    (NOTES.test(path) ? group.notes : group.paths).push(path);
  }
  const found: RecordFiles[] = [];
  for (const group of groups.values()) {
    const state = group.paths.length > 0 ? await stateOf(root, group.paths) : undefined;
    if (state) found.push({ ...group, ...state });
  }
  return found;
}

/** Nothing, if one of the files has gone. */
export async function stateOf(
  root: string,
  paths: readonly string[],
): Promise<Pick<RecordFiles, 'signature' | 'writtenMs'> | undefined> {
  const stats = await Promise.all(paths.map((path) => lstat(join(root, path)).catch(() => undefined)));
  if (!stats.every((status) => status?.isFile())) return undefined;
  return {
    signature: deriveId(...paths, ...stats.map((status) => `${status?.size} ${status?.mtimeMs}`)),
    writtenMs: Math.max(...stats.map((status) => status?.mtimeMs ?? 0)),
  };
}

async function listFiles(root: string, watched: ReadonlySet<string>): Promise<string[]> {
  const files: string[] = [];
  const folders = [{ path: '', depth: 0 }];
  for (const { path, depth } of folders) {
    const entries = await readdir(join(root, path), { withFileTypes: true }).catch((error: unknown) => {
      // A subfolder may go while we look, or belong to another user, as lost+found does.
      if (depth === 0) throw error;
      return [];
    });
    for (const entry of entries) {
      const entryPath = join(path, entry.name);
      if (entry.name.startsWith('.') || entryPath === REJECTED_FOLDER || watched.has(join(root, entryPath))) continue;
      if (entry.isDirectory() && depth < MAX_DEPTH) folders.push({ path: entryPath, depth: depth + 1 });
      else if (entry.isFile() && (NOTES.test(entry.name) || (await holdsRecords(join(root, entryPath)))))
        files.push(entryPath);
    }
    if (files.length + folders.length > MAX_ENTRIES) {
      throw new LimitError(`holds more than ${MAX_ENTRIES} record files and folders; move the old ones away`, root);
    }
  }
  return files.sort();
}
