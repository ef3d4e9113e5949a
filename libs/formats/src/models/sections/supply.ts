import { InputError } from '#domain';
import type { Source } from '#network';
import { abs, polar } from '#numerics';
import type { ModelWarnings } from '../warnings.js';
import type { Field } from './headings.js';
import type { Cell, Sheet } from './sheet.js';

const ASSUMED_FAULT_AMPS = 10_000;
const HIGHEST_PHASE_VOLTS = 700e3;
const SOURCE_ANGLE_RAD = Math.atan(10);

/** A value for the whole feeder: above the table, or in a column that never differs. */
export function settingOf({ settings, rows }: Sheet, field: Field): Cell | undefined {
  const [first, ...others] = [settings, ...rows.map(({ cells }) => cells)].flatMap((cells) => cells[field] ?? []);
  const other = others.find(({ text }) => text !== first.text);
  if (other) throw other.error(`but was ${first.text} before; a table has one value for the whole feeder`);
  return first;
}

export function readFrequencyHz(sheet: Sheet, file: string): number {
  const cell = settingOf(sheet, 'frequency');
  if (!cell)
    throw new InputError('the frequency is not given; add rows such as "Hz,50" and "kV,11" above the headings', file);
  return cell.positive();
}

export function readSupply(sheet: Sheet, bus: string, file: string, warnings: ModelWarnings): Source {
  const voltage = settingOf(sheet, 'voltage');
  if (!voltage) throw new InputError('the voltage is not given; add a row such as "kV,11" above the headings', file);
  const volts = (voltage.positive() * voltage.unitSize({ kv: 1e3, v: 1 }, '"voltage (kV)"')) / Math.sqrt(3);
  if (volts > HIGHEST_PHASE_VOLTS) throw voltage.error('which no line has; is it in volts?');
  const ampsOf = (cell: Cell): number =>
    cell.positive() * cell.unitSize({ mva: 1e6 / 3 / volts, ka: 1e3, a: 1 }, 'with (MVA) or (kA)');
  const [level, earthLevel] = [settingOf(sheet, 'faultLevel'), settingOf(sheet, 'earthFaultLevel')];
  if (!level) {
    warnings.add(
      `Bus ${bus}`,
      `no "fault level (MVA)" is given, so ${ASSUMED_FAULT_AMPS / 1e3} kA is assumed; locating from currents or sags alone needs the true one`,
    );
  }
  const positiveOhm = polar(volts / (level ? ampsOf(level) : ASSUMED_FAULT_AMPS), SOURCE_ANGLE_RAD);
  const source: Source = {
    name: 'source',
    bus,
    phases: [0, 1, 2],
    volts,
    angleRad: 0,
    positiveOhm,
    zeroOhm: positiveOhm,
  };
  if (!earthLevel) return source;
  // |2 Z1 + Z0| = 3 V / I. What exceeds a solid earthing's share is taken to be an earthing resistor.
  const loopOhm = (3 * volts) / ampsOf(earthLevel);
  if (loopOhm <= 2 * abs(positiveOhm)) throw earthLevel.error('which is over 1.5 times the three-phase level');
  const zeroOhm =
    loopOhm > 3 * abs(positiveOhm)
      ? { re: Math.sqrt(loopOhm ** 2 - (3 * positiveOhm.im) ** 2) - 2 * positiveOhm.re, im: positiveOhm.im }
      : polar(loopOhm - 2 * abs(positiveOhm), SOURCE_ANGLE_RAD);
  return { ...source, zeroOhm };
}
