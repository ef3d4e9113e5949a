/** How wrong a model and its sensors may be. Each figure is one standard deviation, as a share unless it has a unit. */
export interface ModelPriors {
  /** Each line's length, independently of the others. */
  length: number;
  /** All series impedances together: spacing, sag and a biased survey. */
  impedance: number;
  resistance: number;
  capacitance: number;
  /** The earth return's share of the impedance. */
  earthPath: number;
  sourceImpedance: number;
  /** Each load, after all are scaled to the measured current. */
  load: number;
  sensorGain: number;
  clockS: number;
}

export const UTILITY_PRIORS: Readonly<ModelPriors> = {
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
