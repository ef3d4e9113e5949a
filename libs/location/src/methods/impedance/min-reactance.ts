// At each place the fault current is what arrives less what the load beyond draws, If = I - Ybeyond V, and the fault
// is where the reactance Im(V / If) is least. The pre-fault phasors give the total load. It is shared out as the
// model's loads are, or lumped at the far end when the model has none.
import type { ZoneSpan } from '#network';
import { type FaultCase, defineMethod } from '../method.js';
import { exactEstimates, oneEndOf, onFeeder } from './core/one-ended.js';
import { likelihoodOf, type SectionEstimate } from './core/section-estimate.js';

export function minReactanceEstimates(faultCase: FaultCase): SectionEstimate<ZoneSpan>[] {
  return onFeeder(exactEstimates(oneEndOf(faultCase)).values());
}

export const minReactance = defineMethod('min-reactance', (faultCase) =>
  likelihoodOf(minReactanceEstimates(faultCase)),
);
