// The residual current Ir is taken to be the only current. It meets the conductor's self impedance (2 Z1 + Z0)/3, so
//
//   Xself(x) = |V| / |Ir| sin(angle of V - angle of Ir)
//
// On a uniform line that is X1 x = k |V| / |Ir| sin(...), with k = 3 / (2 + X0/X1).
import { NotObservableError } from '#domain';
import { block, div } from '#numerics';
import { residualOf } from './core/loop.js';
import { defineMethod } from '../method.js';
import { oneEndOf, searchSpans } from './core/one-ended.js';
import { likelihoodOf } from './core/section-estimate.js';

export const epri = defineMethod('epri', (faultCase) => {
  const oneEnd = oneEndOf(faultCase);
  const { loop } = oneEnd;
  if (!loop.isEarthFault) throw new NotObservableError('applies to a fault from one phase to ground');
  const { volts, amps } = oneEnd.end.reading;
  const reactanceOhm = div(loop.of(volts.during), residualOf(amps.during)).im;
  const estimates = searchSpans(oneEnd, ({ pathOhm, ownOhm, voltageRatio }, distancePu) =>
    voltageRatio === 1
      ? reactanceOhm - block.element(block.add(pathOhm, ownOhm, distancePu), 4 * loop.phases[0]).im
      : undefined,
  );
  return likelihoodOf(estimates);
});
