// Gauss-Newton from the scan's best guess, then from the valleys that rival it.
import { NotObservableError } from '#domain';
import { leastBy } from '#numerics';
import { lawDoubt } from './conduction.js';
import { ARC, type Guess, Linearisation, STENCIL_M } from './linearisation.js';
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
  let best = converge(problem, start.guess);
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

function stretchesOf(profile: Profile): Stretch[] {
  const { response, problem } = profile.linear;
  return response.mesh.pieces.filter((piece) => problem.canFault(piece)).map((piece) => profile.stretchOf(piece));
}

/** With weights of its own unless it is given some. */
function converge(problem: Problem, start: Guess, given?: Whitening): Fit {
  const { all } = problem.model.band;
  const mark = all.used;
  let fit: Fit | undefined;
  for (let step = 1, guess = start; ; step++, guess = fit.solution.guess) {
    all.release(mark);
    const linear = new Linearisation(problem, guess);
    if (given) fit = descend(linear, given);
    else
      fit = fit ? reweigh(linear, fit.solution, 1) : reweigh(linear, descend(linear, plainWeights(linear)).solution, 2);
    if (step === MOST_STEPS || isSettled(guess, fit.solution)) return fit;
  }
}

function isSettled(before: Guess, { guess, stretch }: Solution): boolean {
  const { piece } = stretch;
  const nearM = Math.max(STENCIL_M, deviationM(stretch));
  const sameLine = guess.point.line === before.point.line;
  const placed = sameLine
    ? Math.abs(guess.point.offsetM - before.point.offsetM) <= nearM
    : piece.toM - piece.fromM <= 2 * nearM;
  const parameterStep = Math.hypot(...guess.values.map((value, index) => value - before.values[index]));
  return placed && parameterStep <= SETTLED_PARAMETER_STEP;
}

function plainWeights(linear: Linearisation): Whitening {
  return Whitening.learn(linear.problem, linear.residualAt(linear.site), doubtOf(linear, linear.guess), false);
}

/** Learns the weights from the last residuals and solves again, several times over. */
function reweigh(linear: Linearisation, last: Solution, rounds: number): Fit {
  const fit = descend(linear, Whitening.learn(linear.problem, last.residual, doubtOf(linear, last.guess), true));
  return rounds > 1 ? reweigh(linear, fit.solution, rounds - 1) : fit;
}

function doubtOf({ problem, legCurrents }: Linearisation, guess: Guess): Float64Array {
  const { law, peakVolts, measured } = problem;
  return lawDoubt(
    legCurrents.filter((_, leg) => !law.legs[leg].toEarth),
    guess.law[ARC],
    peakVolts,
    measured,
  );
}

/** The lowest point of the valley that the linearisation lies in. */
function descend(linear: Linearisation, whitening: Whitening): Fit {
  const profile = new Profile(linear, whitening);
  const lowest = (): Solution => {
    const stretch = leastBy(profile.around(0), (candidate) => lowestPoint(candidate).cost);
    if (!stretch) throw new NotObservableError('the model gives no finite answer for this record');
    return profile.solve(stretch);
  };
  const arcs = lowest().guess.law[ARC] > ARC_DEVIATIONS * profile.arcDeviationVolts();
  profile.allowArc(arcs, arcs ? ARC_DEVIATIONS ** 2 : 0);
  return { profile, solution: lowest() };
}
