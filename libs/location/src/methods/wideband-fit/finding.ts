import type { FaultType, Place } from '#domain';
import { withWorkspace } from '#network/wideband';
import { sum } from '#numerics';
import type { Likelihood, LikelihoodPiece } from '../../posterior/likelihood.js';
import type { FaultCase } from '../method.js';
import { confidenceIn } from './uncertainty/confidence.js';
import { curvesOf } from './uncertainty/curves.js';
import { ARC, RESISTANCE } from './fault/fault-terms.js';
import { isAliased, misfitOf } from './uncertainty/misfit.js';
import { type Problem, problemOf } from './problem.js';
import type { Fit } from './estimation/profile.js';
import { type Search, search } from './estimation/search.js';
import { centreM, deviationM, lowestPoint, withValleysLevelled } from './estimation/cost-parabola.js';

/** One fit to one choice of monitors and clocks. */
export interface Attempt {
  likelihood: Likelihood;
  /** What it leaves unexplained, as a share of the peak voltage. */
  misfitShare: number;
  /** The monitors around the zone, the reference first. */
  monitors: string[];
  /** The largest correction to a clock that was taken for synchronised, in standard deviations. */
  clockStrain: number;
}

/** The error of the numerical transform and of the series of each line. */
const LEAST_DEVIATION = { m: 0.5, share: 5e-5 };

export function attemptFit(faultCase: FaultCase, type: FaultType): Attempt {
  return withWorkspace((workspace) => {
    const problem = problemOf(faultCase, type, workspace);
    const found = search(problem);
    if (!isAliased(problem, found.best)) return describe(problem, found, faultCase);
    const later = { ...problem, measured: { ...problem.measured, first: problem.measured.rungDown } };
    return describe(later, search(later), faultCase);
  });
}

function describe(problem: Problem, { best, surveys }: Search, faultCase: FaultCase): Attempt {
  const { guess, cost } = best.solution;
  const misfit = misfitOf(best);
  const { temperature, valleyTrust, onModel, noiseM, warnings } = confidenceIn(best, misfit);
  const along = { topology: faultCase.topology, lines: problem.model.plan.lines, temperature };
  const resistanceOhm = Math.max(0, guess.fault[RESISTANCE]);
  // The likelihood is exp(-cost / 2T), where the temperature T allows for what the model leaves out.
  const pieces = surveys
    .flatMap((survey) => withValleysLevelled(survey, cost, valleyTrust))
    .map((stretch): LikelihoodPiece => ({
      line: along.lines[stretch.piece.line],
      boundsM: [stretch.piece.fromM, stretch.piece.toM],
      offsetM: centreM(stretch),
      sigmaM: deviationM(stretch) * Math.sqrt(temperature),
      logLikelihood: -lowestPoint(stretch).cost / (2 * temperature),
      resistanceOhm,
      noiseM,
    }));
  const clocks = problem.model.terminals.flatMap(({ voltage }) => voltage.clock);
  return {
    likelihood: {
      pieces,
      blunder: 1 - onModel,
      sharedErrorM: (place) => unfittedDeviationM(place, problem, faultCase),
      arcVolts: Math.round(Math.max(0, guess.fault[ARC])),
      ...energyOf(best),
      warnings: [...problem.warnings, ...warnings],
      diagnostics: { misfit: curvesOf(surveys.flat(), along) },
    },
    misfitShare: misfit.share,
    monitors: problem.monitors,
    clockStrain: Math.max(0, ...clocks.map(({ parameter }) => Math.abs(guess.model[parameter]))),
  };
}

/** From the lengths of the lines on the way that were too short to be given a parameter. */
function unfittedDeviationM(place: Place, { model }: Problem, { topology, priors }: FaultCase): number {
  const unfitted = new Set(
    model.plan.lines.filter((_, index) => model.lengths[index].length === 0).map(({ name }) => name),
  );
  const lengthsM = topology
    .pathTo(place)
    .filter(({ name }) => unfitted.has(name))
    .map(({ name, lengthM }) => (name === place.line ? place.offsetM : lengthM));
  const surveyM = priors.length * Math.sqrt(sum(lengthsM.map((lengthM) => lengthM ** 2)));
  return Math.hypot(surveyM, LEAST_DEVIATION.m, LEAST_DEVIATION.share * topology.distanceM(place));
}

function energyOf({ profile, solution }: Fit): Pick<Likelihood, 'energyJ' | 'energySpanS'> {
  const { legCurrents, problem } = profile.linear;
  const { band, inceptionS } = problem.measured;
  const { fault } = solution.guess;
  const powerW = (amperes: number): number => fault[RESISTANCE] * amperes ** 2 + fault[ARC] * Math.abs(amperes);
  const first = Math.floor(inceptionS / band.stepS);
  const energyJ = sum(legCurrents.map((current) => sum(current.subarray(first).map(powerW)))) * band.stepS;
  return { energyJ: Math.max(0, energyJ), energySpanS: legCurrents[0].length * band.stepS - inceptionS };
}
