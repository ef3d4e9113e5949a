// A first look at every site with the model as it stands: the fault's law alone, by plain least squares.
import { dot, leastSquares } from '#numerics';
import { filteredSign, lawDoubt } from './conduction.js';
import { legWeights } from './fault-law.js';
import { type Guess, lawTermsOf, legCurrentsOf, withTrial } from './linearisation.js';
import type { Site } from './mesh.js';
import type { Problem } from './problem.js';
import { Response } from './response.js';
import { mix } from './spectral-matrix.js';
import { type Stretch, lowestPoint, valleysOf } from './stretch.js';

/** Samples whose doubt is above this share of the voltage count for less. */
const TRUSTED_SHARE = 0.005;

interface SiteFit {
  residual: Float64Array;
  law: Float64Array;
}

/** A starting guess in each valley of the misfit, with its misfit, the lowest first. */
export function scan(problem: Problem): { guess: Guess; cost: number }[] {
  const { model, measured, peakVolts } = problem;
  const mark = model.band.all.used;
  const values = new Float64Array(model.parameterCount);
  const response = new Response(model, values, []);
  const pieces = response.mesh.pieces.filter((piece) => problem.canFault(piece));
  const currents = withTrial(problem, response, pieces[0].from, (outcome) => legCurrentsOf(problem, outcome));
  const weights = lawDoubt(currents, 0, peakVolts, measured).map(
    (doubt) => (1 + doubt / (TRUSTED_SHARE * peakVolts) ** 2) ** -0.5,
  );

  const fits = new Map<Site, SiteFit>();
  const fitAt = (site: Site): SiteFit => {
    const fit = fits.get(site) ?? fitLaw(problem, response, site, weights);
    fits.set(site, fit);
    return fit;
  };
  const stretches = pieces.map((piece): Stretch => {
    const [from, to] = [fitAt(piece.from).residual, fitAt(piece.to).residual];
    return { piece, atFrom: dot(from, from), across: dot(from, to), atTo: dot(to, to) };
  });
  model.band.all.release(mark);
  return valleysOf(stretches).map((stretch) => {
    const { point, share, cost } = lowestPoint(stretch);
    const [from, to] = [fitAt(stretch.piece.from).law, fitAt(stretch.piece.to).law];
    return { cost, guess: { point, values, law: from.map((value, term) => value + share * (to[term] - value)) } };
  });
}

function fitLaw(problem: Problem, response: Response, site: Site, weights: Float64Array): SiteFit {
  const { model, law, measured } = problem;
  const { band } = model;
  const { count } = measured;
  const size = law.equations.length * count;
  const residual = new Float64Array(size);
  const currents = withTrial(problem, response, site, (outcome) => {
    const voltages = law.equations.map((equation) => mix(band.all, equation, outcome.voltages));
    band.toTimes(voltages, residual, count);
    voltages.forEach((voltage, row) => band.addSteady(voltage, residual.subarray(row * count, (row + 1) * count)));
    return legCurrentsOf(problem, outcome);
  });
  for (let n = 0; n < size; n++) residual[n] *= weights[n % count];

  const terms = lawTermsOf(problem);
  const columns = terms
    .filter(({ common }) => common === undefined)
    .map(({ quantity, legs }) => {
      const column = new Float64Array(size);
      for (const leg of legs) {
        const wave = quantity === 'arc' ? filteredSign(currents[leg], measured) : currents[leg];
        legWeights(law, leg).forEach((weight, row) => {
          for (let n = 0; n < count; n++) column[row * count + n] += weight * wave[n] * weights[n];
        });
      }
      return column;
    });
  const fitted = new Float64Array(terms.length);
  fitted.set(leastSquares(columns, residual)?.coefficients ?? []);
  columns.forEach((column, term) => {
    for (let n = 0; n < size; n++) residual[n] -= fitted[term] * column[n];
  });
  return { residual, law: fitted };
}
