// At each place the fault current is what arrives less what the load beyond draws, If = I - Ybeyond V, and the fault
// is where the reactance Im(V / If) is least. The pre-fault phasors give the total load. It is shared out as the
// model's loads are, or lumped at the far end when the model has none. Indicators say which part to search.
import { indicatorLikelihood } from '../../factors/indicator.js';
import type { FaultCase } from '../method.js';
import { defineMethod } from '../memoise.js';
import { exactEstimates, oneEndOf, onFeeder } from './core/one-ended.js';
import type { ZoneSpan } from './core/forward-zone.js';
import { findingOf, type SectionEstimate } from './core/section-estimate.js';

export function minReactanceEstimates(faultCase: FaultCase): SectionEstimate<ZoneSpan>[] {
  const likelihood = indicatorLikelihood(faultCase);
  return onFeeder(exactEstimates(oneEndOf(faultCase)).values()).map((estimate) => ({
    ...estimate,
    misfit: estimate.misfit - 2 * Math.log(likelihood(estimate.span.section.line.name)),
  }));
}

export const minReactance = defineMethod('min-reactance', (faultCase) => ({
  ...findingOf(minReactanceEstimates(faultCase), faultCase.topology),
  usesIndicators: true,
}));
