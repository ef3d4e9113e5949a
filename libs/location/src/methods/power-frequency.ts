import type { Likelihood } from '../posterior/likelihood.js';
import { onBothSides } from './behind-transformer.js';
import { impedanceMethods } from './impedance/family.js';
import { type Family, type FaultCase, ifObservable, isSkipped, type MethodResults, required } from './method.js';
import { widebandFit } from './wideband-fit/wideband-fit.js';

/** The fit uses all that the impedance methods do and more, so they only stand in for it. */
export const powerFrequencyMethods: Family = {
  methods: [widebandFit, ...impedanceMethods.methods],
  hasEvidence: (faultCase) => impedanceMethods.hasEvidence(faultCase),
  best: (faultCase, results) =>
    onBothSides(
      faultCase,
      () => bestForSeenType(faultCase, results),
      (type) => ({
        ...required(
          (type === faultCase.type && results.get(widebandFit.name)) || widebandFit.likelihood({ ...faultCase, type }),
        ),
        basis: [widebandFit.name],
      }),
    ),
};

function bestForSeenType(faultCase: FaultCase, results: MethodResults): Likelihood {
  const fit = results.get(widebandFit.name);
  if (!fit || isSkipped(fit)) return impedanceMethods.best(faultCase, results);
  const others = ifObservable(() => impedanceMethods.best(faultCase, results));
  return { ...fit, diagnostics: { ...others?.diagnostics, ...fit.diagnostics }, basis: [widebandFit.name] };
}
