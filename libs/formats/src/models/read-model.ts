import { deriveId, InputError } from '#domain';
import { readTable } from '../text/index.js';
import type { FeederModel, ModelFile, ModelFileFinder } from './model.js';
import { readOpenDss } from './opendss/read-opendss.js';
import { readSections } from './sections/read-sections.js';
import { hasSectionHeadings } from './sections/sheet.js';
import { ModelWarnings } from './warnings.js';

const SNIFFED_ROWS = 100;

/** Reads an OpenDSS script or a table of sections. It reaches no file but those that `findFile` gives it. */
export function readFeederModel(file: ModelFile, findFile: ModelFileFinder = () => undefined): FeederModel {
  const warnings = new ModelWarnings();
  const network = isTable(file) ? readSections(file, warnings) : readOpenDss(file, findFile, warnings);
  const json = JSON.stringify(network, function (this: { name?: string }, key, value: unknown) {
    if (typeof value !== 'number' || Number.isFinite(value)) return value;
    throw new InputError(
      `the data give ${this.name ?? 'an element'} an infinite or undefined ${/^\d+$/.test(key) ? 'impedance' : key}`,
      file.name,
    );
  });
  return { network, warnings: warnings.list(), version: deriveId(json) };
}

function isTable(file: ModelFile): boolean {
  if (/\.(?:xlsx?|xlsm|ods|numbers)$/i.test(file.name))
    throw new InputError('a workbook is not read; save the sheet of sections as CSV', file.name);
  return /\.[ct]sv$/i.test(file.name) || (!/\.dss$/i.test(file.name) && isSectionTable(file));
}

/** Whether a file starts like a table of sections. */
function isSectionTable({ name, bytes }: ModelFile): boolean {
  try {
    return hasSectionHeadings(readTable(bytes, name, SNIFFED_ROWS).rows);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
