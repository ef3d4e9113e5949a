// Novosel's quadratic with the model's impedance Zr beyond the line, a remote source's, in place of the measured load:
//
//   If = dI (Zs + Z + Zr) / (Zr + (1 - m) Z)
//
// Only the positive and negative sequences enter If, so the remote zero-sequence impedance need not be known.
import { defineMethod } from '../method.js';
import { locatePolarised } from './core/one-ended.js';

export const eriksson = defineMethod('eriksson', (faultCase) =>
  locatePolarised(faultCase, ({ change }, loop, { section }) => loop.aerial(change.faultAmps, section.line)),
);
