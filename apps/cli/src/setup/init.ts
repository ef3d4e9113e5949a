import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { InputError, messageOf } from '#domain';
import { loadFeederModel } from '#files';
import { printLines, printWarnings } from '../analysis/output.js';
import { RECORDS_FOLDER, startingConfig, type StartingFeeder } from './starting-config.js';

export interface InitOptions {
  feeder?: string;
  out: string;
  force?: boolean;
}

async function save(file: string, text: string, replace: boolean): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, text, { flag: replace ? 'w' : 'wx' });
    await mkdir(join(dirname(file), RECORDS_FOLDER), { recursive: true });
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    throw new InputError(
      code === 'EEXIST' && syscall === 'open'
        ? 'it exists already; --force replaces it'
        : `cannot be written (${messageOf(error)})`,
      file,
    );
  }
}

export async function init(named: string[], { feeder, out, force = false }: InitOptions): Promise<void> {
  const paths = feeder === undefined ? named : [feeder, ...named];
  if (paths.length === 0) throw new InputError('init needs a model, as in: faultline init feeder.dss');
  const feeders: StartingFeeder[] = [];
  for (const path of paths) {
    const { network, warnings } = await loadFeederModel(path);
    printWarnings(warnings);
    feeders.push({ network, model: relative(dirname(resolve(out)), resolve(path)).replaceAll(sep, '/') });
  }
  const text = startingConfig(feeders);
  if (out === '-') {
    process.stdout.write(text);
    return;
  }
  await save(out, text, force);
  printLines([
    `Wrote ${out}. Next:`,
    `  faultline check --config ${out} HEALTHY.cfg`,
    `  faultline serve --config ${out}`,
    `Records copied into ${join(dirname(out), RECORDS_FOLDER)} are then located.`,
  ]);
}
