import { renameSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '#domain';

const VERSION = 1;

const stateSchema = z.object({
  version: z.literal(VERSION),
  /** The first start on this data folder, in whole seconds since 1970. */
  historyEndS: z.int(),
  /** Set once the history has come back as events, since a kill loses what is still on its way. */
  historyDone: z.boolean(),
  /** So that a restart goes on to the next recorded fault. */
  recordsPlayed: z.int().min(0),
});
export type DemoState = z.infer<typeof stateSchema>;

const pathIn = (folder: string): string => join(folder, 'demo.json');

export async function loadState(folder: string, nowS: number): Promise<DemoState> {
  try {
    return stateSchema.parse(JSON.parse(await readFile(pathIn(folder), 'utf8')));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') {
      throw new InputError(
        'is damaged, or was written by a newer Faultline; give --data another folder',
        pathIn(folder),
      );
    }
    return { version: VERSION, historyEndS: nowS, historyDone: false, recordsPlayed: 0 };
  }
}

/** Synchronous, so that two saves cannot cross. */
export function saveState(folder: string, state: DemoState): void {
  writeFileSync(`${pathIn(folder)}.new`, JSON.stringify(state));
  renameSync(`${pathIn(folder)}.new`, pathIn(folder));
}
