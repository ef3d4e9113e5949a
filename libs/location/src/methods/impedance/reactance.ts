// m = Im(V / I) / Im(Z I / I): the fault current is taken to be in phase with the whole current of the loop.
// That holds without load and without infeed.
import { defineMethod } from '../method.js';
import { locatePolarised } from './core/one-ended.js';

export const reactance = defineMethod('reactance', (faultCase) =>
  locatePolarised(faultCase, ({ amps }, loop) => loop.of(amps)),
);
