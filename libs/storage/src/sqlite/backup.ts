import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { copyFile, mkdir, open, readFile, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import Libsql from 'libsql';
import { InputError, messageOf } from '#domain';
import { explainFailure } from './storage-error.js';

const MANIFEST = 'backup.json';
const VERSION = 1;
const DATABASE_NAME = /^[\w-]+\.db$/;
const DATABASE_PARTS = /^[\w-]+\.db(-wal|-shm|-journal)?$/;

interface Manifest {
  version: number;
  /** Each file's SHA-256, by name. */
  files: Record<string, string>;
}

async function namesIn(folder: string, pattern: RegExp): Promise<string[]> {
  return existsSync(folder) ? (await readdir(folder)).filter((name) => pattern.test(name)) : [];
}

async function hashOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
  return hash.digest('hex');
}

async function flush(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

function execute(path: string, sql: string): void {
  const connection = new Libsql(path);
  try {
    connection.exec(sql);
  } finally {
    connection.close();
  }
}

/** Copies each database of a data folder as it stood at one instant. The service may go on running. */
export async function backUp(dataFolder: string, backupFolder: string): Promise<string[]> {
  const names = await namesIn(dataFolder, DATABASE_NAME);
  if (names.length === 0) throw new InputError('holds no Faultline database', dataFolder);
  if ((await namesIn(backupFolder, /./)).length > 0) throw new InputError('is not empty', backupFolder);
  await mkdir(backupFolder, { recursive: true });
  const manifest: Manifest = { version: VERSION, files: {} };
  for (const name of names) {
    const [source, copy] = [join(dataFolder, name), join(backupFolder, name)];
    try {
      execute(source, `PRAGMA busy_timeout = 5000; VACUUM INTO '${copy.replaceAll("'", "''")}'`);
    } catch (error) {
      await Promise.all(names.map((made) => rm(join(backupFolder, made), { force: true })));
      throw explainFailure(error, `${source} to ${copy}`);
    }
    await flush(copy);
    manifest.files[name] = await hashOf(copy);
  }
  // Written last, so that a backup that was cut short is never taken for a whole one.
  await writeFile(join(backupFolder, MANIFEST), `${JSON.stringify(manifest, undefined, 2)}\n`, { flush: true });
  return names;
}

async function checkedNames(backupFolder: string): Promise<string[]> {
  const path = join(backupFolder, MANIFEST);
  const { version, files } = await readFile(path, 'utf8')
    .then((text) => ({ ...(JSON.parse(text) as Partial<Manifest>) }))
    .catch((error: unknown) => {
      throw new InputError(`is not a complete backup (${messageOf(error)})`, backupFolder);
    });
  if (Number(version) > VERSION) throw new InputError(`was made by a newer Faultline (version ${version})`, path);
  const names = Object.keys(files ?? {});
  if (names.length === 0) throw new InputError('lists no files', path);
  for (const name of names) {
    const file = join(backupFolder, name);
    if (!DATABASE_NAME.test(name) || !existsSync(file) || (await hashOf(file)) !== files?.[name]) {
      throw new InputError('is missing, or has changed since the backup was made', file);
    }
  }
  return names;
}

function refuseInUse(path: string): void {
  try {
    // Every open connection holds a shared lock, even when idle.
    execute(path, 'PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT');
  } catch (error) {
    // Any other failure is damage, which is what a restore is for.
    if ((error as { code?: string }).code === 'SQLITE_BUSY')
      throw new InputError('is in use. Stop the service first', path);
  }
}

/** Puts a checked backup in place. Databases already there move to `asideName` within the folder; none is deleted. */
export async function restore(
  backupFolder: string,
  dataFolder: string,
  asideName: string,
): Promise<{ restored: string[]; asideFolder?: string }> {
  const restored = await checkedNames(backupFolder);
  await mkdir(dataFolder, { recursive: true });
  for (const name of await namesIn(dataFolder, DATABASE_NAME)) refuseInUse(join(dataFolder, name));
  const staged = (name: string): string => join(dataFolder, `${name}.restoring`);
  try {
    for (const name of restored) {
      await copyFile(join(backupFolder, name), staged(name));
      await flush(staged(name));
    }
    const old = await namesIn(dataFolder, DATABASE_PARTS);
    const asideFolder = join(dataFolder, asideName);
    if (old.length > 0) await mkdir(asideFolder);
    for (const name of old) await rename(join(dataFolder, name), join(asideFolder, name));
    for (const name of restored) await rename(staged(name), join(dataFolder, name));
    return { restored, asideFolder: old.length > 0 ? asideFolder : undefined };
  } finally {
    await Promise.all(restored.map((name) => rm(staged(name), { force: true })));
  }
}
