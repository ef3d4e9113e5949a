import { InputError, LimitError } from '#domain';
import { isZip, unzip, type ZipBudget } from '../records/zip.js';
import { headOf, modelFormatOf } from './identify.js';
import { baseName, MODEL_LIMITS, type ModelFile, type ModelFolder } from './model.js';

/** Such as the files that macOS adds to a zip. */
const HIDDEN = /(?:^|\/)(?:\.[^/]*|__MACOSX\/.*|)$/;

/** All files of a zip, and of the zips inside it, in which CGMES packs each profile. A workbook inside stays whole. */
export function unpackModel(
  zip: ModelFile,
  budget: ZipBudget = { bytes: MODEL_LIMITS.xmlBytes, entries: MODEL_LIMITS.fileReads },
  depth = 1,
): ModelFile[] {
  if (depth > MODEL_LIMITS.zipDepth)
    throw new LimitError(`zips are unpacked only ${MODEL_LIMITS.zipDepth} deep`, zip.name);
  return unzip(zip, (path) => !HIDDEN.test(path), budget).flatMap((file) =>
    /\.zip$/i.test(file.name) && isZip(file.bytes) ? unpackModel(file, budget, depth + 1) : file,
  );
}

export function isWorkbook(parts: readonly ModelFile[], zip: string): boolean {
  return parts.some(({ name }) => name === `${zip}/xl/workbook.xml`);
}

/** Unpacked files as a folder. No path leads out of it. */
export function folderOf(files: readonly ModelFile[]): ModelFolder {
  const byName = new Map(files.map((file) => [file.name.toLowerCase(), file]));
  const parentOf = (name: string): string => name.slice(0, -baseName(name).length);
  return {
    find: (path, from) => {
      const parts = parentOf(from).split('/').slice(0, -1);
      for (const part of path.split(/[\\/]/)) {
        if (part === '..') parts.pop();
        else if (part !== '.') parts.push(part);
      }
      return byName.get(parts.join('/').toLowerCase());
    },
    beside: (name) => files.filter((file) => file.name !== name && parentOf(file.name) === parentOf(name)),
  };
}

/** The file to start from among those of a zip or a folder. Undefined when none is a model. */
export function mainFileOf(files: readonly ModelFile[], place: string): ModelFile | undefined {
  const mains = files.filter((file) => {
    const format = modelFormatOf(file);
    if (format === 'opendss') return /^\s*new\s+(?:object\s*=\s*)?"?circuit\./im.test(headOf(file));
    if (format === 'cyme') return /^\[(?:NODE|HEADNODES|SECTION)\]/m.test(headOf(file));
    if (format === 'cim')
      return !/profile>[^<]*(?:Boundary|Topology|State|Diagram|Geograph|Dynamics)/.test(headOf(file));
    return format !== undefined && (format !== 'zip' || /\.xls[xm]$/i.test(file.name));
  });
  const masters = mains.filter(({ name }) => /^master\.dss$/i.test(baseName(name)));
  if (mains.length <= 1 || masters.length === 1) return masters[0] ?? mains[0];
  throw new InputError(
    `it holds ${mains.length} models, such as ${mains
      .slice(0, 2)
      .map(({ name }) => baseName(name))
      .join(' and ')}; give one of them`,
    place,
  );
}
