import { widthM } from '../posterior/finding.js';
import { type Likelihood, tempered } from '../posterior/likelihood.js';
import { onBothSides } from './behind-transformer.js';
import { impedanceMethods } from './impedance/family.js';
import { type Family, type FaultCase, ifObservable, isSkipped, type MethodResults, required } from './method.js';
import { widebandFit } from './wideband-fit/wideband-fit.js';

/** What spoils the fit also breaks the priors of the simpler methods, which cannot see it. Chosen on simulated faults. */
const POOR_MODEL_WIDENING = 3;

/** The fit uses all that the impedance methods do and more. They stand in where it does not apply, or is poor and says less. */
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
  const diagnostics = { ...others?.diagnostics, ...fit.diagnostics };
  const simpler = fit.isPoor && others && tempered(others, POOR_MODEL_WIDENING);
  if (simpler && widthM(simpler, faultCase.topology) < widthM(fit, faultCase.topology))
    return { ...simpler, diagnostics, warnings: [...(fit.warnings ?? []), ...(simpler.warnings ?? [])] };
  return { ...fit, diagnostics, basis: [widebandFit.name] };
}
