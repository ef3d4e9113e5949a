// Gauss-Newton from the scan's best guess, then from the valleys that rival it.
import { NotObservableError } from '#domain';
import type { Point } from '#network/wideband';
import { leastBy } from '#numerics';
import { ARC, EARTH, RESISTANCE } from '../fault/fault-terms.js';
import { type Guess, Linearisation, STENCIL_M } from './linearisation.js';
import { POOR_MISFIT_SHARE, misfitOf } from '../uncertainty/misfit.js';
import type { Problem } from '../problem.js';
import { type Fit, Profile, type Solution } from './profile.js';
import { scan } from './scan.js';
import { type Stretch, deviationM, lowestPoint, raised, valleysOf } from './cost-parabola.js';
import { Whitening } from './whitening.js';

/** A poor fit may have started in the wrong valley. */
const MOST_STARTS = 3;
const MOST_STEPS = 7;
/** A step of the model's parameters that is longer than this, in their priors' deviations, calls for another. */
const SETTLED_PARAMETER_STEP = 1.5;
const LONGEST_PARAMETER_STEP = 4;
const NEAR = { parameterStep: 2, resistanceShare: 0.15 };
/** An arc counts when its voltage is this many deviations above zero. */
const ARC_DEVIATIONS = 3;
const OPEN_OHM = 1e5;
const MOST_REWEIGHINGS = 3;
/** For each sample. Weights that suit their residuals give about 0.85. */
const SHRUNKEN_COST = 0.7;
/** A large network has too many to fit, so there they are all judged with the best one's slopes. */
const MOST_RIVALS = 3;
/** The residuals' bend along a piece, as a share of their change along it. */
const BEND = { most: 0.3, halfAtM: 1000 };
/** A valley this much costlier than the best cannot catch up: judged with the best one's slopes, and with its own. */
const RIVAL_MARGIN = { untried: 800, tried: 250 };
/** Places costlier than the best by this much have no probability to speak of. */
export const NEGLIGIBLE_COST = 60;

export interface Search {
  best: Fit;
  /** The cost along every line that can fault, and then more exactly around each rival, by its weights and the best's. */
  surveys: Stretch[][];
}

export function search(problem: Problem): Search {
  const fits: Fit[] = [];
  for (const { guess } of scan(problem).slice(0, MOST_STARTS)) {
    fits.push(converge(problem, problem.law.legs.length === 3 ? earthedOrNot(problem, guess) : guess));
    if (misfitOf(fits[fits.length - 1]).share < POOR_MISFIT_SHARE) break;
  }
  let best = leastBy(fits, scoreOf);
  if (!best) throw new NotObservableError('the model gives no finite answer for this record');
  let everywhere = stretchesOf(best.profile);
  const tried = fits.map(({ solution }) => solution.guess.point);
  for (let round = 0; round < (problem.isLarge ? 0 : MOST_RIVALS); round++) {
    const { solution } = best;
    const untried = valleysOf(everywhere).filter((stretch) => isRival(stretch, solution, tried));
    const valley = leastBy(untried, (stretch) => lowestPoint(stretch).cost - coarseness(stretch));
    if (!valley) break;
    const { guess } = best.profile.solve(valley);
    const rival = challenge(best, guess);
    tried.push(guess.point, rival.solution.guess.point);
    fits.push(rival);
    if (scoreOf(rival) >= scoreOf(best)) continue;
    best = rival;
    everywhere = stretchesOf(best.profile);
  }
  let rivals = fits.filter((fit) => fit !== best);
  // Several ports share much of their noise, which only sharp weights cancel.
  if (problem.monitors.length > 1 && misfitOf(best).share === 0) {
    [best, ...rivals] = [best, ...rivals].map(sharpened);
    everywhere = stretchesOf(best.profile);
  }
  const { whitening } = best.profile;
  const others = rivals
    .flatMap(({ profile }) => [profile, descend(profile.linear, whitening).profile])
    .map((profile) =>
      profile.around(NEGLIGIBLE_COST).map((s) => raised(s, profile.whitening.penalty - whitening.penalty)),
    );
  return { best, surveys: [everywhere, ...others] };
}

function sharpened({ profile: { linear }, solution }: Fit): Fit {
  return descend(linear, Whitening.learn(linear.problem, solution.residual, 'sharp'));
}

/** Weights flatter the residuals that they were learnt from, so each fit has its own and pays for them. */
function scoreOf({ profile, solution }: Fit): number {
  return solution.cost + profile.whitening.penalty;
}

function isRival(stretch: Stretch, best: Solution, tried: readonly Point[]): boolean {
  const { point, cost } = lowestPoint(stretch);
  const { from, to, toM, fromM } = stretch.piece;
  const isBest = [best.stretch.piece.from, best.stretch.piece.to].some((site) => site === from || site === to);
  const isTried = ({ line, offsetM }: Point): boolean =>
    line === point.line && Math.abs(offsetM - point.offsetM) < Math.max(2 * STENCIL_M, toM - fromM);
  return !isBest && !tried.some(isTried) && cost - coarseness(stretch) < best.cost + RIVAL_MARGIN.untried;
}

/** How much of a stretch's lowest cost may come from taking the residuals to run straight along it. */
function coarseness(stretch: Stretch): number {
  const { share } = lowestPoint(stretch);
  const lengthM = stretch.piece.toM - stretch.piece.fromM;
  const bend = (BEND.most * lengthM) / (lengthM + BEND.halfAtM);
  return ((bend * share * (1 - share) * lengthM) / deviationM(stretch)) ** 2;
}

/** A three-phase fault's star point is too far from earthed to open for the fit to find its way between the two. */
function earthedOrNot(problem: Problem, earthed: Guess): Guess {
  const { workspace } = problem.model.band;
  const mark = workspace.used;
  const linears = [earthed, { ...earthed, fault: earthed.fault.with(EARTH, OPEN_OHM) }].map(
    (guess) => new Linearisation(problem, guess),
  );
  const first = descend(linears[0], plainWeights(linears[0])).solution;
  const weights = Whitening.learn(problem, first.residual);
  const [low, high] = linears.map((linear) => descend(linear, weights).solution);
  workspace.used = mark;
  return high.cost < low.cost ? { ...high.guess, fault: high.guess.fault.with(EARTH, OPEN_OHM) } : low.guess;
}

function stretchesOf(profile: Profile): Stretch[] {
  const { response, problem } = profile.linear;
  return response.mesh.pieces.filter((piece) => problem.canFault(piece)).map((piece) => profile.stretchOf(piece));
}

/** Steps until the place, the model and the weights, which are learnt on the way, have all settled. */
function converge(problem: Problem, start: Guess): Fit {
  const { workspace } = problem.model.band;
  const mark = workspace.used;
  let fit: Fit | undefined;
  for (let step = 1, guess = start; ; step++, guess = towards(guess, fit.solution.guess)) {
    workspace.used = mark;
    // The scan's guess lacks the first instants of the current, which are much of a brief fault.
    const last = step === 2 && problem.isBrief ? undefined : fit?.profile.linear;
    const linear = new Linearisation(problem, guess, last && isNear(last, guess) ? last.modelSlopes : undefined);
    fit = reweigh(linear, (fit ?? descend(linear, plainWeights(linear))).solution);
    if (step === MOST_STEPS || (step > 1 && isSettled(guess, fit.solution))) return fit;
  }
}

/** Fits a rival with the best fit's weights for as long as it has a chance, and at last with its own. */
function challenge({ profile, solution }: Fit, start: Guess): Fit {
  const { problem } = profile.linear;
  const { workspace } = problem.model.band;
  const mark = workspace.used;
  for (let step = 1, guess = start; ; step++) {
    workspace.used = mark;
    const fit = descend(new Linearisation(problem, guess), profile.whitening);
    const hopeless = fit.solution.cost - coarseness(fit.solution.stretch) > solution.cost + RIVAL_MARGIN.tried;
    if (step === MOST_STEPS || hopeless || isSettled(guess, fit.solution))
      return reweigh(fit.profile.linear, fit.solution);
    guess = towards(guess, fit.solution.guess);
  }
}

/** Whether the model's slopes at one guess will do for the next. A large network's lines are short. */
function isNear({ problem, guess: before }: Linearisation, { point, fault, model }: Guess): boolean {
  const ohms = before.fault[RESISTANCE];
  return (
    (problem.isLarge ||
      (point.line === before.point.line && Math.abs(point.offsetM - before.point.offsetM) < 2 * STENCIL_M)) &&
    Math.abs(fault[RESISTANCE] - ohms) < NEAR.resistanceShare * (1 + ohms) &&
    model.every((value, index) => Math.abs(value - before.model[index]) < NEAR.parameterStep)
  );
}

/** The model is far from linear over a long step, where an admittance might even turn negative. */
function towards(from: Guess, to: Guess): Guess {
  const steps = to.model.map((value, index) => value - from.model[index]);
  const share = Math.min(1, LONGEST_PARAMETER_STEP / Math.max(0, ...steps.map(Math.abs)));
  return { ...to, model: from.model.map((value, index) => value + share * steps[index]) };
}

function isSettled(before: Guess, { guess, stretch }: Solution): boolean {
  const { piece } = stretch;
  const nearM = Math.max(STENCIL_M / 2, deviationM(stretch));
  const sameLine = guess.point.line === before.point.line;
  const placed = sameLine
    ? Math.abs(guess.point.offsetM - before.point.offsetM) <= nearM
    : piece.toM - piece.fromM <= 2 * Math.max(STENCIL_M, nearM);
  const parameterStep = Math.hypot(...guess.model.map((value, index) => value - before.model[index]));
  return placed && parameterStep <= SETTLED_PARAMETER_STEP && coarseness(stretch) < 1;
}

function plainWeights(linear: Linearisation): Whitening {
  return Whitening.learn(linear.problem, linear.valuesAt(linear.residualAt(linear.site)), 'plain');
}

/** Learns the weights from the last residuals and solves, again while the residuals shrink well below the weights. */
function reweigh(linear: Linearisation, last: Solution, rounds = MOST_REWEIGHINGS): Fit {
  const fit = descend(linear, Whitening.learn(linear.problem, last.residual));
  const shrank = fit.solution.cost < SHRUNKEN_COST * fit.profile.whitening.count;
  return shrank && rounds > 1 ? reweigh(linear, fit.solution, rounds - 1) : fit;
}

/** The lowest point of the valley that the linearisation lies in. */
function descend(linear: Linearisation, whitening: Whitening): Fit {
  const profile = new Profile(linear, whitening);
  const lowest = (): Solution => {
    const stretch = leastBy(profile.around(0), (candidate) => lowestPoint(candidate).cost);
    if (!stretch) throw new NotObservableError('the model gives no finite answer for this record');
    return profile.solve(stretch);
  };
  const arc = lowest().guess.fault[ARC] < ARC_DEVIATIONS * profile.arcDeviationVolts();
  const penalty = arc ? 0 : ARC_DEVIATIONS ** 2;
  if (arc) profile.hold({ arc, resistance: false }, penalty);
  const resistance = lowest().guess.fault[RESISTANCE] < 0;
  if (resistance || !arc) profile.hold({ arc, resistance }, penalty);
  return { profile, solution: lowest() };
}
