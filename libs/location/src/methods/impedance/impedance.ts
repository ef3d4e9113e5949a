// The loop's voltage is taken to be all drop along the lines: |V| = |Z(x) I|, with Z(x) the phase matrix of the path.
// Fault resistance adds to |V|, so the answer is too far.
import { abs, block } from '#numerics';
import { defineMethod } from '../memoise.js';
import { oneEndOf, searchSpans } from './core/one-ended.js';
import { findingOf } from './core/section-estimate.js';

export const impedance = defineMethod('impedance', (faultCase) => {
  const oneEnd = oneEndOf(faultCase);
  const { loop } = oneEnd;
  const { volts, amps } = oneEnd.end.reading;
  const estimates = searchSpans(oneEnd, ({ pathOhm, ownOhm, voltageRatio }, distancePu) => {
    if (voltageRatio !== 1) return undefined;
    const drop = loop.of(block.apply(block.add(pathOhm, ownOhm, distancePu), amps.during));
    return (abs(loop.of(volts.during)) - abs(drop)) / abs(loop.of(amps.during));
  });
  return { candidates: findingOf(estimates, faultCase.topology).candidates };
});
