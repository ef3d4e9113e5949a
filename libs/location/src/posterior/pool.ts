// The shots of one fault share the errors of the model and the sensors, so their product would be too sure. Each
// likelihood is raised to a power w instead, with the powers adding up to 1 and in proportion to 1 / width²:
//
//   f(x)  ~  product of f_k(x)^w_k
//
// Equal shots then give their mean and the interval of one, and a sharp shot outweighs a vague one.
import type { Topology } from '#network';
import { sum } from '#numerics';
import { bestPlaceOf } from './finding.js';
import type { Likelihood } from './likelihood.js';

/** Likelihoods whose product is the pool. The first keeps its account of the fault; the others only add their places. */
export function pooled(likelihoods: readonly Likelihood[], topology: Topology): Likelihood[] {
  if (likelihoods.length < 2) return [...likelihoods];
  const precisions = likelihoods.map((likelihood) => {
    const [fromM, toM] = bestPlaceOf(likelihood, topology).intervalM;
    return 1 / Math.max(1, toM - fromM) ** 2;
  });
  const { sharedErrorM } = likelihoods[precisions.indexOf(Math.max(...precisions))];
  return likelihoods.map((likelihood, index) => {
    const power = precisions[index] / sum(precisions);
    const pieces = likelihood.pieces.map((piece) => ({
      ...piece,
      sigmaM: piece.sigmaM / Math.sqrt(power),
      logLikelihood: piece.logLikelihood * power,
    }));
    const { blunder, basis, includesFactors } = likelihood;
    return { ...(index === 0 ? likelihood : { blunder, basis, includesFactors }), pieces, sharedErrorM };
  });
}
