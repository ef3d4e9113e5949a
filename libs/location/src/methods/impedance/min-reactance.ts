// At each place the fault current is what arrives less what the load beyond draws, If = I - Ybeyond V, and the fault
// is where the reactance Im(V / If) is least. The pre-fault phasors give the total load. It is shared out as the
// model's loads are, or lumped at the far end when the model has none. Indicators say which part to search.
import { indicatorLikelihood } from '../../factors/indicator.js';
import type { FaultCase } from '../method.js';
import { defineMethod } from './core/method.js';
import { exactSpots, oneEndOf, onFeeder } from './core/one-ended.js';
import type { OutlookSpan } from './core/outlook.js';
import { findingOf, type Spot } from './core/spots.js';

export function minReactanceSpots(faultCase: FaultCase): Spot<OutlookSpan>[] {
  const likelihood = indicatorLikelihood(faultCase);
  return onFeeder(exactSpots(oneEndOf(faultCase)).values()).map((spot) => ({
    ...spot,
    misfit: spot.misfit - 2 * Math.log(likelihood(spot.span.section.line.name)),
  }));
}

export const minReactance = defineMethod('min-reactance', (faultCase) => ({
  ...findingOf(minReactanceSpots(faultCase), faultCase.topology),
  usesIndicators: true,
}));
