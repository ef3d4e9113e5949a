/** How wrong a model and its sensors may be. Each figure is one standard deviation, as a fraction unless it has a unit. */
export interface ModelPriors {
  /** Each line's length, independently of the others. */
  length: number;
  /** All lengths together, as from sag or a map's scale. */
  commonLength?: number;
  /** All inductances together, as from the conductors' spacing. */
  impedance: number;
  resistance: number;
  /** Each line's own resistance. Its tails are heavy, since a record may name the wrong conductor. */
  conductor?: number;
  capacitance: number;
  /** The earth return's share of the impedance. */
  earthPath: number;
  sourceImpedance: number;
  /** Each load, after all are scaled to the measured current. */
  load: number;
  /** The part of a three-phase load that is motors. */
  motorFraction?: number;
  sensorGain: number;
  /** A current transformer's phase error. A voltage transformer's is a third of it. */
  sensorPhaseRad?: number;
  clockS: number;
}

/** Lengths within 1 %, known conductors, and metering-class sensors. */
export const SURVEYED_PRIORS: Readonly<ModelPriors> = {
  length: 0.007,
  impedance: 0.003,
  resistance: 0.04,
  capacitance: 0.04,
  earthPath: 0.12,
  sourceImpedance: 0.15,
  load: 0.25,
  sensorGain: 0.002,
  clockS: 1e-6,
};

/**
 * A model drawn from a utility's maps and asset records, with protection-class sensors. Each figure is about the RMS of
 * an assumed range: lengths -3 to +4 % together and 3 % each, current transformers within 1 % and 1 degree.
 */
export const TYPICAL_PRIORS: Readonly<ModelPriors> = {
  length: 0.018,
  commonLength: 0.02,
  impedance: 0.012,
  resistance: 0.05,
  conductor: 0.05,
  capacitance: 0.08,
  earthPath: 0.13,
  sourceImpedance: 0.15,
  load: 0.25,
  motorFraction: 0.25,
  sensorGain: 0.005,
  sensorPhaseRad: 0.01,
  clockS: 1e-6,
};

/** Lengths scaled from a sketch and conductors guessed: about two and a half times the typical errors. */
export const ROUGH_PRIORS: Readonly<ModelPriors> = {
  length: 0.05,
  commonLength: 0.05,
  impedance: 0.03,
  resistance: 0.12,
  conductor: 0.15,
  capacitance: 0.2,
  earthPath: 0.25,
  sourceImpedance: 0.3,
  load: 0.4,
  motorFraction: 0.25,
  sensorGain: 0.012,
  sensorPhaseRad: 0.025,
  clockS: 1e-6,
};

/** For a simulated study, where the model made the data. */
export const EXACT_PRIORS: Readonly<ModelPriors> = {
  length: 0,
  impedance: 0,
  resistance: 0,
  capacitance: 0,
  earthPath: 0,
  sourceImpedance: 0,
  load: 0,
  sensorGain: 0,
  clockS: 0,
};

export const MODEL_QUALITIES = ['surveyed', 'typical', 'rough'] as const;
export type ModelQuality = (typeof MODEL_QUALITIES)[number];

/** The priors for what a user said of a model. An exact model has no quality. */
export function priorsFor(choice: { exactModel?: boolean; modelQuality?: ModelQuality }): Readonly<ModelPriors> {
  if (choice.exactModel) return EXACT_PRIORS;
  return { surveyed: SURVEYED_PRIORS, typical: TYPICAL_PRIORS, rough: ROUGH_PRIORS }[choice.modelQuality ?? 'typical'];
}

/** The error that all lines' reactances share, whether it comes from their lengths or their spacing. */
export function commonReactanceError({ impedance, commonLength = 0 }: ModelPriors): number {
  return Math.hypot(impedance, commonLength);
}
