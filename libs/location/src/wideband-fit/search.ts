// Gauss-Newton from the scan's best guess, then from the valleys that rival it.
import { NotObservableError } from '#domain';
import { leastBy } from '#numerics';
import { ARC, EARTH, RESISTANCE } from './fault-terms.js';
import { type Guess, Linearisation, STENCIL_M } from './linearisation.js';
import type { Point } from './mesh.js';
import type { Problem } from './problem.js';
import { Profile, type Solution } from './profile.js';
import { scan } from './scan.js';
import { type Stretch, deviationM, lowestPoint, valleysOf } from './stretch.js';
import { Whitening } from './whitening.js';

const MOST_STEPS = 5;
/** A step of the model's parameters that is longer than this, in their priors' deviations, calls for another. */
const SETTLED_PARAMETER_STEP = 1.5;
/** An arc counts when its voltage is this many deviations above zero. */
const ARC_DEVIATIONS = 3;
const OPEN_OHM = 1e5;
const MOST_RIVALS = 2;
/** A valley this much costlier than the best, judged with the best one's slopes, cannot catch up with its own. */
const RIVAL_MARGIN = 150;
/** Places costlier than the best by this much have no probability to speak of. */
export const NEGLIGIBLE_COST = 60;

export interface Fit {
  profile: Profile;
  solution: Solution;
}

export interface Search {
  best: Fit;
  /** The cost along every line that can fault. Where stretches overlap, the lower one holds. */
  stretches: Stretch[];
}

export function search(problem: Problem, apartM: (a: Point, b: Point) => number): Search {
  const [start] = scan(problem);
  if (!start) throw new NotObservableError('the model gives no finite answer for this record');
  let best = converge(problem, problem.law.legs.length === 3 ? earthedOrNot(problem, start.guess) : start.guess);
  let everywhere = stretchesOf(best.profile);
  const fits = [best];
  const tried = [best.solution.guess.point];
  for (let rivals = 0; rivals < MOST_RIVALS; rivals++) {
    const valley = valleysOf(everywhere).find((stretch) => {
      const { point, cost } = lowestPoint(stretch);
      return cost < best.solution.cost + RIVAL_MARGIN && tried.every((other) => apartM(point, other) > 4 * STENCIL_M);
    });
    if (!valley) break;
    const { guess } = best.profile.solve(valley);
    let rival = converge(problem, guess, best.profile.whitening);
    tried.push(guess.point, rival.solution.guess.point);
    if (rival.solution.cost < best.solution.cost) {
      // The weights were learnt at a worse place.
      rival = best = reweigh(rival.profile.linear, rival.solution, 2);
      everywhere = stretchesOf(best.profile);
    }
    fits.push(rival);
  }
  const { whitening } = best.profile;
  const others = fits
    .filter((fit) => fit !== best)
    .map(({ profile }) => (profile.whitening === whitening ? profile : descend(profile.linear, whitening).profile));
  return { best, stretches: [...everywhere, ...others.flatMap((profile) => profile.around(NEGLIGIBLE_COST))] };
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

/** With weights of its own unless it is given some. */
function converge(problem: Problem, start: Guess, given?: Whitening): Fit {
  const { workspace } = problem.model.band;
  const mark = workspace.used;
  let fit: Fit | undefined;
  for (let step = 1, guess = start; ; step++, guess = fit.solution.guess) {
    workspace.used = mark;
    const linear = new Linearisation(problem, guess);
    if (given) fit = descend(linear, given);
    else
      fit = fit ? reweigh(linear, fit.solution, 1) : reweigh(linear, descend(linear, plainWeights(linear)).solution, 2);
    if (step === MOST_STEPS || (step > 1 && isSettled(guess, fit.solution))) return fit;
  }
}

function isSettled(before: Guess, { guess, stretch }: Solution): boolean {
  const { piece } = stretch;
  const nearM = Math.max(STENCIL_M, deviationM(stretch));
  const sameLine = guess.point.line === before.point.line;
  const placed = sameLine
    ? Math.abs(guess.point.offsetM - before.point.offsetM) <= nearM
    : piece.toM - piece.fromM <= 2 * nearM;
  const parameterStep = Math.hypot(...guess.model.map((value, index) => value - before.model[index]));
  return placed && parameterStep <= SETTLED_PARAMETER_STEP;
}

function plainWeights(linear: Linearisation): Whitening {
  return Whitening.learn(linear.problem, linear.valuesAt(linear.residualAt(linear.site)), true);
}

/** Learns the weights from the last residuals and solves again, several times over. */
function reweigh(linear: Linearisation, last: Solution, rounds: number): Fit {
  const fit = descend(linear, Whitening.learn(linear.problem, last.residual));
  return rounds > 1 ? reweigh(linear, fit.solution, rounds - 1) : fit;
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
  const price = arc ? 0 : ARC_DEVIATIONS ** 2;
  if (arc) profile.hold({ arc, resistance: false }, price);
  const resistance = lowest().guess.fault[RESISTANCE] < 0;
  if (resistance || !arc) profile.hold({ arc, resistance }, price);
  return { profile, solution: lowest() };
}
