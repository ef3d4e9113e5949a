import type { ModelPriors, ModelQuality } from '#domain';

/** Errors are uniform between these bounds. */
export type Range = readonly [low: number, high: number];

/**
 * How a feeder may differ from its model, under the names of the locator's priors. The locator assumes unbiased, normal
 * and mostly independent errors. These are bounded, partly biased and shared by lines of one construction, and some are gross.
 */
export interface ErrorRanges extends Record<keyof ModelPriors, Range> {
  /** The share of lines whose conductor is two sizes larger or smaller than recorded. */
  wrongConductorShare: number;
  /** The share of lines whose length is up to four times as wrong as the others'. */
  wrongLengthShare: number;
  /** An arc-suppression coil's reactance. */
  coil: Range;
}

const within = (bound: number): Range => [-bound, bound];

// All of these are assumptions about utilities' records. None was measured.
const SURVEYED: ErrorRanges = {
  length: within(0.01),
  commonLength: within(0),
  impedance: within(0.005),
  resistance: within(0.04),
  conductor: within(0),
  capacitance: within(0.05),
  earthPath: [-0.2, 0.1],
  sourceImpedance: within(0.15),
  load: within(0.3),
  motorFraction: within(0),
  sensorGain: within(0.003),
  sensorPhaseRad: within(0),
  clockS: within(1e-6),
  wrongConductorShare: 0,
  wrongLengthShare: 0,
  coil: within(0.07),
};

const TYPICAL: ErrorRanges = {
  ...SURVEYED,
  length: within(0.025),
  // A map leaves out sag, slopes and detours, so lines are more often longer than recorded.
  commonLength: [-0.025, 0.04],
  impedance: within(0.02),
  resistance: within(0.08),
  conductor: within(0.02),
  capacitance: [-0.1, 0.15],
  earthPath: [-0.25, 0.1],
  sourceImpedance: within(0.2),
  load: within(0.4),
  motorFraction: [0.2, 0.6],
  sensorGain: within(0.01),
  sensorPhaseRad: within(Math.PI / 180),
  wrongConductorShare: 0.06,
  wrongLengthShare: 0.04,
  coil: within(0.1),
};

const ROUGH: ErrorRanges = {
  ...TYPICAL,
  length: within(0.07),
  commonLength: [-0.06, 0.1],
  impedance: within(0.05),
  resistance: within(0.2),
  conductor: within(0.05),
  capacitance: [-0.25, 0.35],
  earthPath: [-0.45, 0.25],
  sourceImpedance: within(0.45),
  load: within(0.7),
  sensorGain: within(0.02),
  sensorPhaseRad: within(Math.PI / 75),
  wrongConductorShare: 0.2,
  wrongLengthShare: 0.08,
  coil: within(0.2),
};

export const ERROR_RANGES: Readonly<Record<ModelQuality, ErrorRanges>> = {
  surveyed: SURVEYED,
  typical: TYPICAL,
  rough: ROUGH,
};

export const NO_ERRORS: Readonly<ErrorRanges> = {
  ...SURVEYED,
  ...Object.fromEntries(Object.entries(SURVEYED).map(([name, value]) => [name, Array.isArray(value) ? within(0) : 0])),
};

/** Beyond this, a draw could make a length or an impedance vanish. */
const WIDEST = 0.9;

/** Replaces some ranges by even ones with these standard deviations. */
export function withDeviations(ranges: ErrorRanges, deviations: Partial<ModelPriors>): ErrorRanges {
  const changed = Object.entries(deviations).map(([name, sd]): [string, Range] => {
    const bound = Math.min(WIDEST, Math.sqrt(3) * sd);
    return [name, name === 'motorFraction' ? [0, bound] : within(bound)];
  });
  return { ...ranges, ...Object.fromEntries(changed) };
}
