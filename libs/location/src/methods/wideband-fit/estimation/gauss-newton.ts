// Steps from a guess to the nearest minimum of the cost. The weights are learnt from the residuals on the way.
// The limits here trade time against the last metres, and were set by trial on simulated faults.
import { NotObservableError } from '#domain';
import { choleskyFactor, dot, forwardSubstitute, leastBy } from '#numerics';
import { ARC, RESISTANCE } from '../fault/fault-terms.js';
import type { Problem } from '../problem.js';
import { curvatureAllowance, lowestPoint, sigmaM } from './cost-parabola.js';
import { type Guess, Linearisation, STENCIL_M } from './linearisation.js';
import { DATA_TEMPERATURE } from './prior.js';
import { type Fit, Profile, type Solution } from './profile.js';
import { Whitening } from './whitening.js';

const MOST_STEPS = 7;
/** In the priors' standard deviations: the RMS step of the parameters that calls for another, and the longest of any one. */
const PARAMETER_STEP = { settled: 0.25, longest: 4 };
/** While a step lowers the score by more, the weights are still learning. */
const SETTLED_SCORE = 60;
/** Within these, the slopes of the step before are used again. */
const NEAR = { parameterStep: 2, resistanceFraction: 0.15, m: 2000 };
/** An arc counts when its voltage is this many standard deviations above zero. */
const ARC_SIGMAS = 3;
/** Five departures of a square arc pass this once in a hundred times. */
const LAG_CHI_SQUARE = 15 * DATA_TEMPERATURE;
const MOST_REWEIGHINGS = 3;
const MOST_BOUND_ROUNDS = 4;
/** For each sample. Weights that suit their residuals give about 0.85. */
const SHRUNKEN_COST = 0.7;

/** Weights estimated from a fit's residuals understate its cost. Each fit therefore adds their log-determinant. */
export function scoreOf({ profile, solution }: Fit): number {
  return solution.cost + profile.whitening.logDeterminant + profile.linear.problem.statePenalty;
}

export interface Course {
  /** A fit to go on from, whose residuals give the first weights. */
  from?: Fit;
  /** Stops the steps early. */
  isHopeless?: (fit: Fit, step: number) => boolean;
}

/** Steps until the place, the model and the weights have all settled. */
export function converge(problem: Problem, start: Guess, { from, isHopeless }: Course = {}): Fit {
  const { workspace } = problem.model.band;
  const mark = workspace.used;
  let fit = from;
  for (let step = 1, guess = start; ; step++, guess = towards(guess, fit.solution.guess)) {
    workspace.used = mark;
    // The scan's guess lacks the first instants of the current, which are much of a brief fault.
    const last = step === 1 || (step === 2 && problem.isBrief) ? undefined : fit?.profile.linear;
    const linear = new Linearisation(problem, guess, last && isNear(last, guess) ? last.modelSlopes : undefined);
    const scoreBefore = fit ? scoreOf(fit) : Infinity;
    fit = reweigh(linear, (fit ?? descend(linear, plainWeights(linear))).solution);
    if (
      step === MOST_STEPS ||
      isHopeless?.(fit, step) ||
      (scoreBefore - scoreOf(fit) < SETTLED_SCORE && isSettled(guess, fit.solution))
    )
      return fit;
  }
}

/** Steps with another fit's weights for as long as the cost may still fall below `mostCost`, and at last with its own. */
export function convergeUnder(whitening: Whitening, problem: Problem, start: Guess, mostCost: number): Fit {
  const { workspace } = problem.model.band;
  const mark = workspace.used;
  for (let step = 1, guess = start; ; step++) {
    workspace.used = mark;
    const { profile, solution } = descend(new Linearisation(problem, guess), whitening);
    const isHopeless = solution.cost - curvatureAllowance(solution.parabola) > mostCost;
    if (step === MOST_STEPS || isHopeless || isSettled(guess, solution)) return reweigh(profile.linear, solution);
    guess = towards(guess, solution.guess);
  }
}

/** Whether the model's slopes at one guess will do for the next. A large network's lines are short. */
function isNear({ problem, guess: before }: Linearisation, { point, fault, model }: Guess): boolean {
  const ohms = before.fault[RESISTANCE];
  return (
    (problem.isLarge ||
      (point.line === before.point.line && Math.abs(point.offsetM - before.point.offsetM) < NEAR.m)) &&
    Math.abs(fault[RESISTANCE] - ohms) < NEAR.resistanceFraction * (1 + ohms) &&
    model.every((value, index) => Math.abs(value - before.model[index]) < NEAR.parameterStep)
  );
}

/** The model is far from linear over a long step, where an admittance might even turn negative. */
function towards(from: Guess, to: Guess): Guess {
  const steps = to.model.map((value, index) => value - from.model[index]);
  const fraction = Math.min(1, PARAMETER_STEP.longest / Math.max(0, ...steps.map(Math.abs)));
  return { ...to, model: from.model.map((value, index) => value + fraction * steps[index]) };
}

function isSettled(before: Guess, { guess, parabola }: Solution): boolean {
  const { piece } = parabola;
  const nearM = Math.max(STENCIL_M / 2, sigmaM(parabola));
  const sameLine = guess.point.line === before.point.line;
  const placed = sameLine
    ? Math.abs(guess.point.offsetM - before.point.offsetM) <= nearM
    : piece.toM - piece.fromM <= 2 * Math.max(STENCIL_M, nearM);
  const parameterStep = Math.hypot(...guess.model.map((value, index) => value - before.model[index]));
  return (
    placed &&
    parameterStep <= PARAMETER_STEP.settled * Math.sqrt(guess.model.length) &&
    curvatureAllowance(parabola) < 1
  );
}

export function plainWeights(linear: Linearisation): Whitening {
  return Whitening.learn(linear.problem, linear.valuesAt(linear.residualAt(linear.site)), 'plain');
}

/** Learns the weights from the last residuals and solves, again while the residuals shrink well below the weights. */
function reweigh(linear: Linearisation, last: Solution, rounds = MOST_REWEIGHINGS): Fit {
  const fit = descend(linear, Whitening.learn(linear.problem, last.residual));
  const shrank = fit.solution.cost < SHRUNKEN_COST * fit.profile.whitening.count;
  return shrank && rounds > 1 ? reweigh(linear, fit.solution, rounds - 1) : fit;
}

/** The minimum nearest to the linearisation's site, with every unknown within its bounds. */
export function descend(linear: Linearisation, whitening: Whitening): Fit {
  const { prior, terms } = linear.problem;
  const profile = new Profile(linear, whitening);
  const lowest = (): Solution => {
    const parabola = leastBy(profile.around(0), (candidate) => lowestPoint(candidate).cost);
    if (!parabola) throw new NotObservableError('the model gives no finite answer for this record');
    return profile.solve(parabola);
  };
  let solution = lowest();
  const { fault, model, prior: before } = solution.guess;
  const arc = fault[ARC] < ARC_SIGMAS * Math.sqrt(profile.variance(ARC));
  // Within half a cycle, a lag looks just like a longer line.
  const lag = arc || linear.problem.isBrief || departureChiSquare(profile, fault) < LAG_CHI_SQUARE;
  const state = prior.rescaled(before, model, (index) => profile.variance(terms.length + index));
  let [resistance, bounds] = [!arc && fault[RESISTANCE] < 0, prior.boundsAt(model)];
  for (let round = 0; round < MOST_BOUND_ROUNDS; round++) {
    profile.constrain({ arc, lag, resistance }, { ...state, bounds }, arc ? 0 : ARC_SIGMAS ** 2);
    solution = lowest();
    const next = prior.boundsAt(solution.guess.model);
    const isNegative = !resistance && solution.guess.fault[RESISTANCE] < 0;
    if (!isNegative && next.every((bound, index) => bound === bounds[index])) break;
    [resistance, bounds] = [resistance || isNegative, next];
  }
  return { profile, solution };
}

/** How clearly the arc departs from a square wave: Wald's statistic. */
function departureChiSquare(profile: Profile, fault: Float64Array): number {
  const departures = profile.linear.problem.terms.flatMap((term, at) =>
    'role' in term && term.role === 'departure' ? [at] : [],
  );
  const factor = Float64Array.from(profile.covariance(departures).flat());
  if (!choleskyFactor(factor, departures.length)) return 0;
  const scores = forwardSubstitute(
    factor,
    Float64Array.from(departures, (at) => fault[at]),
  );
  return dot(scores, scores);
}
