import { deriveId, InputError } from '#domain';
import type { FeederModel, ModelFile, ModelFileFinder } from './model.js';
import { readOpenDss } from './opendss/read-opendss.js';
import { ModelWarnings } from './warnings.js';

/** Reads an OpenDSS script or a table of sections. It reaches no file but those that `findFile` gives it. */
export function readFeederModel(file: ModelFile, findFile: ModelFileFinder = () => undefined): FeederModel {
  const warnings = new ModelWarnings();
  const network = readOpenDss(file, findFile, warnings);
  const json = JSON.stringify(network, function (this: { name?: string }, key, value: unknown) {
    if (typeof value !== 'number' || Number.isFinite(value)) return value;
    throw new InputError(
      `the data give ${this.name ?? 'an element'} an infinite or undefined ${/^\d+$/.test(key) ? 'impedance' : key}`,
      file.name,
    );
  });
  return { network, warnings: warnings.list(), version: deriveId(json) };
}
