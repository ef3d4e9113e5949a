// m = Im(V conj(dI)) / Im(Z I conj(dI)), where dI is the change of the current from before the fault. The load drops
// out, as long as the network has one impedance angle on both sides of the fault.
import { defineMethod } from '../method.js';
import { locatePolarised } from './core/one-ended.js';

export const takagi = defineMethod('takagi', (faultCase) =>
  locatePolarised(faultCase, ({ change }, loop) => loop.of(change.amps)),
);
