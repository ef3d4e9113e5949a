import { earthInductanceSigma } from './earth-uncertainty.js';

/** @deprecated Use `earthInductanceSigma`. */
export const earthInductanceDoubt = earthInductanceSigma;
