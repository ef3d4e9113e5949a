import { resolve } from 'node:path';
import { loadConfig, parseConfig } from '#config';
import { backUp, restore } from '#storage';

export interface DataOptions {
  config?: string;
  data?: string;
}

async function dataFolderOf({ config = process.env.FAULTLINE_CONFIG, data }: DataOptions): Promise<string> {
  if (data !== undefined) return resolve(data);
  return (config ? await loadConfig(config) : parseConfig({})).data;
}

export async function backUpTo(folder: string, options: DataOptions): Promise<void> {
  const names = await backUp(await dataFolderOf(options), resolve(folder));
  process.stdout.write(`Backed up ${names.join(', ')} to ${folder}\n`);
}

export async function restoreFrom(folder: string, options: DataOptions): Promise<void> {
  const dataFolder = await dataFolderOf(options);
  const asideName = `before-restore-${new Date().toISOString().replaceAll(':', '')}`;
  const { restored, asideFolder } = await restore(resolve(folder), dataFolder, asideName);
  process.stdout.write(`Restored ${restored.join(', ')} to ${dataFolder}\n`);
  if (asideFolder) process.stdout.write(`What was there is now in ${asideFolder}\n`);
}
