import { InputError, PHASES } from '#domain';
import type { Source } from '#network';
import { abs, type Complex, complex, polar, scale } from '#numerics';
import { baseName, type ReadContext } from '../model.js';
import { MIN_OHM } from '../sequence.js';
import { settingsName } from '../settings.js';
import type { ModelWarnings } from '../warnings.js';

/** A usual level at a distribution busbar, whose switchgear is mostly rated for 12.5 to 25 kA. */
const ASSUMED_FAULT_AMPS = 10_000;
/** An X/R of 10, which IEC 60909 takes for a grid infeed. */
export const SOURCE_ANGLE_RAD = Math.atan(10);
/** IEC 60909's c: a grid's short-circuit power is stated for this much above its nominal voltage. */
export const IEC_VOLTAGE_FACTOR = 1.1;
/** Passes a fraction of an ampere, as the voltage transformers of an unearthed network do. */
const ISOLATED_OHM = 1e5;
/** A coil's resistance over its reactance: a few per cent is usual. */
const COIL_LOSS = 0.03;
/** System voltages between phases, in kV, that belong to 60 Hz practice (ANSI C84.1). */
const SIXTY_HERTZ_KV = [
  2.4, 4.16, 4.8, 8.32, 12, 12.47, 13.2, 13.8, 22.86, 23, 24.94, 25, 27.6, 34.5, 46, 69, 115, 138, 161, 345,
];

export interface SourceRating extends Pick<Source, 'name' | 'bus'> {
  /** From phase to ground. */
  nominalVolts: number;
  perUnit?: number;
  angleRad?: number;
  positiveOhm?: Complex;
  zeroOhm?: Complex;
  /** A delta, or a star that is not earthed. */
  isolated?: boolean;
  /** The current of an arc suppression coil on its star point. */
  coilAmps?: number;
}

/** The zero-sequence impedance that draws this earth fault current. Undefined when none can. */
function zeroOhmFor(volts: number, positiveOhm: Complex, earthAmps: number): Complex | undefined {
  // |2 Z1 + Z0| = 3 V / I. What exceeds a solid earthing's share is taken to be an earthing resistor.
  const loopOhm = (3 * volts) / earthAmps;
  if (loopOhm <= 2 * abs(positiveOhm)) return undefined;
  return loopOhm > 3 * abs(positiveOhm)
    ? { re: Math.sqrt(loopOhm ** 2 - (3 * positiveOhm.im) ** 2) - 2 * positiveOhm.re, im: positiveOhm.im }
    : polar(loopOhm - 2 * abs(positiveOhm), SOURCE_ANGLE_RAD);
}

/** What a model leaves out of a source comes from the settings, or else is assumed. */
export function sourceOf(rating: SourceRating, file: string, { settings, warnings }: ReadContext): Source {
  const { name, bus, nominalVolts, perUnit = 1, angleRad = 0 } = rating;
  const { faultLevelMva, earthFaultLevelA } = settings;
  const isIdeal = rating.positiveOhm !== undefined && abs(rating.positiveOhm) < MIN_OHM;
  const stated: Partial<SourceRating> = isIdeal && faultLevelMva ? {} : rating;
  if ((isIdeal || !stated.positiveOhm) && !faultLevelMva) {
    const lack = isIdeal
      ? 'its source has no impedance'
      : `no fault level is given, so ${ASSUMED_FAULT_AMPS / 1e3} kA is assumed`;
    warnings.add(`Bus ${bus}`, `${lack}; locating from currents or sags alone needs the true fault level`);
  }
  const amps = faultLevelMva ? (faultLevelMva * 1e6) / 3 / nominalVolts : ASSUMED_FAULT_AMPS;
  const positive = stated.positiveOhm ?? polar(nominalVolts / amps, SOURCE_ANGLE_RAD);
  const zero =
    unearthedZeroOhm(rating, positive) ??
    stated.zeroOhm ??
    (earthFaultLevelA ? zeroOhmFor(nominalVolts, positive, earthFaultLevelA) : positive);
  if (!zero) throw new InputError('the earth fault level is over 1.5 times the three-phase level', file);
  const [positiveOhm, zeroOhm] = [positive, zero].map((ohm) => (abs(ohm) < MIN_OHM ? complex(0, MIN_OHM) : ohm));
  return { name, bus, phases: [...PHASES], volts: nominalVolts * perUnit, angleRad, positiveOhm, zeroOhm };
}

function unearthedZeroOhm(
  { isolated, coilAmps, nominalVolts }: SourceRating,
  positiveOhm: Complex,
): Complex | undefined {
  if (coilAmps) return scale(complex(COIL_LOSS, 1), (3 * nominalVolts) / coilAmps);
  return isolated ? complex(ISOLATED_OHM, positiveOhm.im) : undefined;
}

/** The frequency that goes with a network's voltages, for a format that need not state one. */
export function usualFrequencyHz(kvs: readonly number[], file: string, warnings: ModelWarnings): number {
  const hertz = kvs.some((kv) => SIXTY_HERTZ_KV.some((usual) => Math.abs(kv / usual - 1) < 0.005)) ? 60 : 50;
  warnings.add(
    baseName(file),
    `no frequency is given, so ${hertz} Hz is assumed from its voltages; if that is wrong, set frequencyHz in ${settingsName(file)}`,
  );
  return hertz;
}
