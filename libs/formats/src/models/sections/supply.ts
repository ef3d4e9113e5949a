import { InputError } from '#domain';
import { polar } from '#numerics';
import { SOURCE_ANGLE_RAD, type SourceRating, usualFrequencyHz } from '../builder/supply.js';
import type { ReadContext } from '../model.js';
import { type ModelSettings, settingsName } from '../settings.js';
import { type Book, settingOf } from './book.js';
import type { Cell } from './cell.js';

const HIGHEST_KV = 1200;

/** What a table says of its supply. */
export interface Supply extends Pick<SourceRating, 'isolated' | 'coilAmps'> {
  kv: number;
  frequencyHz: number;
  /** The settings file's, with the table's fault levels in their place. */
  settings: ModelSettings;
}

export function kvOf(cell: Cell): number {
  const kv = cell.positive() * cell.unitSize({ kv: 1, v: 1e-3 }, '"voltage (kV)"');
  if (kv > HIGHEST_KV) throw cell.error('which no line has; is it in volts?');
  return kv;
}

function ampsOf(cell: Cell, kv: number): number {
  return cell.positive() * cell.unitSize({ mva: 1e3 / Math.sqrt(3) / kv, ka: 1e3, a: 1 }, 'with (MVA) or (kA)');
}

/** @param isMap GeoJSON has no rows for settings, so its frequency may be left to its voltage. */
export function readSupply(book: Book, isMap: boolean, { settings, warnings }: ReadContext): Supply {
  const [frequency, voltage, level, earthLevel, earthing, coil] = (
    ['frequency', 'voltage', 'faultLevel', 'earthFaultLevel', 'earthing', 'coil'] as const
  ).map((field) => settingOf(book, field));
  const statedHz = frequency?.positive() ?? settings.frequencyHz;
  if (!statedHz && !isMap)
    throw new InputError(
      'the frequency is not given; add rows such as "Hz,50" and "kV,11" above the headings',
      book.file,
    );
  const kv = voltage ? kvOf(voltage) : settings.kv;
  const advice = isMap
    ? `give the features a property "kV", or write {"kv": 11} in ${settingsName(book.file)}`
    : 'add a row such as "kV,11" above the headings';
  if (!kv) throw new InputError(`the voltage is not given; ${advice}`, book.file);
  const isolated = /^(?:isol|un|delta|none)/i.test(earthing?.text ?? '');
  if (earthing && !isolated && !coil && !earthLevel && !/^(?:solid|multi|effective|direct)/i.test(earthing.text))
    throw earthing.error(
      'but must be solid or isolated; give a coil by "coil (A)", and a resistor by "earth fault level (A)"',
    );
  return {
    kv,
    frequencyHz: statedHz ?? usualFrequencyHz([kv], book.file, warnings),
    isolated,
    coilAmps: coil && ampsOf(coil, kv),
    settings: {
      ...settings,
      ...(level && { faultLevelMva: (Math.sqrt(3) * kv * ampsOf(level, kv)) / 1e3 }),
      ...(earthLevel && { earthFaultLevelA: ampsOf(earthLevel, kv) }),
    },
  };
}

/** A further source, by the fault level that it alone gives its bus. It earths the network only if the main source does so solidly. */
export function infeedOf(cell: Cell, name: string, bus: string, kv: number, isolated: boolean): SourceRating {
  const nominalVolts = (kv * 1e3) / Math.sqrt(3);
  const positiveOhm = polar(nominalVolts / ampsOf(cell, kv), SOURCE_ANGLE_RAD);
  return { name, bus, nominalVolts, positiveOhm, zeroOhm: positiveOhm, isolated };
}
