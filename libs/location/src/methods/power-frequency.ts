import { widthM } from '../posterior/finding.js';
import { type Likelihood, tempered } from '../posterior/likelihood.js';
import { onBothSides } from './behind-transformer.js';
import { impedanceMethods } from './impedance/family.js';
import { type Family, type FaultCase, ifObservable, isSkipped, type MethodResults, required } from './method.js';
import { widebandFit } from './wideband-fit/wideband-fit.js';

/**
 * A model that the wideband fit finds poor misleads the impedance methods too, but they cannot detect it. Their errors
 * are then multiplied by this. Chosen on simulated faults.
 */
const POOR_MODEL_WIDENING = 3;

/**
 * The wideband fit reads everything that the impedance methods read, so it gives the answer. They give it where the fit
 * does not apply, or where it fits poorly and is less precise than they are.
 */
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
