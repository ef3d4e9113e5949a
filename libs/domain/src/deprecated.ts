import { type ModelPriors, SURVEYED_PRIORS } from './priors.js';

/** @deprecated Use `SURVEYED_PRIORS`, which has the same values, or `priorsFor`. */
export const UTILITY_PRIORS: Readonly<ModelPriors> = SURVEYED_PRIORS;
