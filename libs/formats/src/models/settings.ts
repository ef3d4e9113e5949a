import { decodeText, quoted } from '../text/index.js';
import { isObject, JsonFields, listOf, readJsonObject } from './json.js';
import { type ModelFile, type ModelFileFinder, stemOf } from './model.js';
import type { MonitorPlace } from './placed-monitors.js';
import { LENGTH_UNITS, metresPer } from './units.js';

/** What an export leaves unsaid. It is kept in a file beside it, which a new export does not overwrite. */
export interface ModelSettings {
  frequencyHz?: number;
  /** Between phases, for a table that states none. */
  kv?: number;
  /** An EPSG code, a PROJ string or WKT. */
  crs?: string;
  /** The unit of a CIM model's lengths, where it is not the profile's own. */
  lengthUnitM?: number;
  /** For a source that has no impedance. */
  faultLevelMva?: number;
  earthFaultLevelA?: number;
  monitors?: MonitorPlace[];
}

const KEYS = ['frequencyHz', 'kv', 'crs', 'lengthUnit', 'faultLevelMva', 'earthFaultLevelA', 'monitors'];

export function settingsName(model: string): string {
  return `${stemOf(model)}.settings.json`;
}

/** The settings beside a model, and the `.prj` file in which a GIS names its coordinate system. */
export function readSettings({ name }: ModelFile, find: ModelFileFinder): ModelSettings {
  const prj = find(`${stemOf(name)}.prj`, name);
  const crs = prj && decodeText(prj.bytes, prj.name).trim();
  const file = find(settingsName(name), name);
  if (!file) return { crs };
  const fields = new JsonFields(readJsonObject(file), file.name);
  const unknown = Object.keys(fields.values).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) throw fields.error(`${quoted(unknown)} is not one of ${KEYS.join(', ')}`);
  const positive = (key: string): number | undefined =>
    key in fields.values ? fields.requiredPositive(key) : undefined;
  const unit = fields.text('lengthUnit');
  if (unit !== undefined && metresPer(unit) === undefined)
    throw fields.error(`lengthUnit is not one of ${LENGTH_UNITS.join(', ')}`);
  return {
    frequencyHz: positive('frequencyHz'),
    kv: positive('kv'),
    crs: fields.text('crs') ?? crs,
    lengthUnitM: metresPer(unit ?? ''),
    faultLevelMva: positive('faultLevelMva'),
    earthFaultLevelA: positive('earthFaultLevelA'),
    monitors: listOf(fields.values.monitors).map((entry, index) => {
      const monitor = new JsonFields(isObject(entry) ? entry : {}, `${file.name}, monitor ${index + 1}`);
      return { id: monitor.requiredText('id'), line: monitor.requiredText('line'), bus: monitor.text('bus') };
    }),
  };
}
