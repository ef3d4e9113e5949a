import { lstat, mkdir, rename, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { REJECTED_FOLDER, type RecordFiles } from './scan-folder.js';

/**
 * Moves a record's files to a folder of their own under `rejected`, beside a note of the reason. Returns that
 * folder.
 */
export async function quarantine(root: string, files: RecordFiles, reason: string): Promise<string> {
  const rejected = join(root, REJECTED_FOLDER);
  await mkdir(rejected, { recursive: true });
  if (!(await lstat(rejected)).isDirectory()) throw new Error(`${rejected} is a link`);
  const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const folder = join(rejected, `${stamp}-${files.signature.slice(0, 8)}`);
  await mkdir(folder);
  await writeFile(join(folder, 'reason.txt'), `${reason}\n`, { flag: 'wx' });
  for (const path of [...files.paths, ...files.notes]) await rename(join(root, path), join(folder, basename(path)));
  return folder;
}
