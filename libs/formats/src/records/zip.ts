import { unzipSync } from 'fflate';
import { InputError, LimitError, messageOf } from '#domain';
import { printable } from '../text/index.js';
import { RECORD_LIMITS, type NamedBytes } from './recording.js';

/** What may still be unpacked. Nested zips share one. */
export interface ZipBudget {
  bytes: number;
  entries: number;
}

export function unzip({ name, bytes }: NamedBytes, wanted: (name: string) => boolean, budget: ZipBudget): NamedBytes[] {
  try {
    const entries = unzipSync(bytes, {
      filter: (entry) => {
        if (wanted(entry.name)) budget.bytes -= entry.originalSize;
        if (--budget.entries < 0 || budget.bytes < 0)
          throw new LimitError(`a zip is limited to ${RECORD_LIMITS.zipEntries} files`, name);
        return wanted(entry.name);
      },
    });
    return Object.entries(entries).map(([path, content]) => ({ name: `${name}/${printable(path)}`, bytes: content }));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`not a readable zip (${messageOf(error)})`, name);
  }
}
