// The loop's voltage is taken to be all drop along the lines: |V| = |Z(x) I|, with Z(x) the phase matrix of the path.
// Fault resistance adds to |V|, so the answer is too far.
import { abs, block } from '#numerics';
import { defineMethod } from '../method.js';
import { oneEndOf, searchSpans } from './core/one-ended.js';
import { likelihoodOf } from './core/section-estimate.js';

export const impedance = defineMethod('impedance', (faultCase) => {
  const oneEnd = oneEndOf(faultCase);
  const { loop } = oneEnd;
  const { volts, amps } = oneEnd.end.reading;
  const estimates = searchSpans(oneEnd, ({ pathOhm, ownOhm, voltageRatio }, distancePu) => {
    if (voltageRatio !== 1) return undefined;
    const drop = loop.of(block.apply(block.add(pathOhm, ownOhm, distancePu), amps.during));
    return (abs(loop.of(volts.during)) - abs(drop)) / abs(loop.of(amps.during));
  });
  // The method takes the resistance for zero, so it has none to report.
  return likelihoodOf(estimates.map((estimate) => ({ ...estimate, resistanceOhm: undefined })));
});
