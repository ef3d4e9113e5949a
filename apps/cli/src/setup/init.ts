import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { InputError, messageOf } from '#domain';
import { loadFeederModel } from '#files';
import { withPlacedMonitors } from '#formats';
import type { Monitor } from '#network';
import { counted, printLines, printWarnings } from '../analysis/output.js';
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
    const loaded = await loadFeederModel(path);
    const model = relative(dirname(resolve(out)), resolve(path)).replaceAll(sep, '/');
    const { network, feederHeads } = loaded;
    if (feederHeads) {
      const places = feederHeads[0].map(({ name, bus, element }) => ({ id: name, line: element.name, bus }));
      printWarnings(withPlacedMonitors(loaded, places, path).warnings);
      const nameOf = (heads: Monitor[]): string => (feederHeads.length === 1 ? network.name : heads[0].name);
      for (const monitors of feederHeads) feeders.push({ name: nameOf(monitors), model, monitors, isPlaced: true });
    } else {
      printWarnings(loaded.warnings);
      feeders.push({ name: network.name, model, monitors: network.monitors, isPlaced: false });
    }
  }
  const text = startingConfig(feeders);
  if (out === '-') {
    process.stdout.write(text);
    return;
  }
  await save(out, text, force);
  printLines([
    `Wrote ${out}, with ${counted(feeders.length, 'feeder')}. Next:`,
    `  faultline check --config ${out}${feeders.length > 1 ? ' --feeder ID' : ''} HEALTHY.cfg`,
    `  faultline serve --config ${out}`,
    `Records copied into ${join(dirname(out), RECORDS_FOLDER)} are then located.`,
  ]);
}
