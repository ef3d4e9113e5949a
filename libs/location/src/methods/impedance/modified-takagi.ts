// m = Im(V conj(Ir) e^(j beta)) / Im(Z I conj(Ir) e^(j beta)). The residual current Ir holds no balanced load, and
// beta is the angle of the zero-sequence distribution factor d = Ir / If. The sweep divides by d at each place, from
// the zero-sequence impedances on both sides. Between two phases the negative sequence takes the residual's part.
import { NotObservableError } from '#domain';
import { block, ONE, polar, scale } from '#numerics';
import { residualOf } from './core/loop.js';
import { defineMethod } from '../method.js';
import { locatePolarised, oneEndOf } from './core/one-ended.js';

const NEGATIVE_SEQUENCE = block.vector([ONE, polar(1, (2 * Math.PI) / 3), polar(1, (-2 * Math.PI) / 3)]);
const NEGATIVE_WEIGHTS = block.vector([ONE, polar(1, (-2 * Math.PI) / 3), polar(1, (2 * Math.PI) / 3)]);

export const modifiedTakagi = defineMethod('modified-takagi', (faultCase) => {
  const { loop } = oneEndOf(faultCase);
  if (loop.type.length > 2)
    throw new NotObservableError('applies to a fault from one phase to ground or between two phases');
  return locatePolarised(faultCase, ({ change: { faultAmps } }) => {
    if (loop.isEarthFault) return residualOf(faultAmps);
    const negative = scale(block.dot(NEGATIVE_WEIGHTS, faultAmps), 1 / 3);
    return loop.of(block.scale(NEGATIVE_SEQUENCE, negative.re, negative.im));
  });
});
