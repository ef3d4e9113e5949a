// One Gauss-Newton step of a weighted least-squares state estimate, with priors and bounds:
//
//   minimise |r - H (x - x0)|^2 + sum of ((x_k - mean_k) / sd_k)^2,   lowest <= x <= highest
//
// where the residuals r and the slopes H are in standard deviations. Banks are tried one setting at a time.
import { choleskyFactor, choleskySolve, clamp, leastBy, sum } from '#numerics';
import type { Unknown } from './unknowns.js';

export interface LinearProblem {
  priors: readonly Unknown[];
  x0: Float64Array;
  rows: { residual: number; slopes: Float64Array; controls?: number }[];
}

export interface Solution {
  x: Float64Array;
  chiSquare: number;
}

/** Every setting of six banks of one step. With more, the search keeps to the neighbours of the best. */
const MOST_BANK_SETTINGS = 64;

/** Solutions for the settings of the banks, best first. */
export function solveBankSettings(problem: LinearProblem): Solution[] {
  const banks = [...problem.priors.keys()].filter((k) => problem.priors[k].discrete);
  const solved = new Map<string, Solution>();
  const open = new Set<Solution>();
  const visit = (start: Float64Array): void => {
    const key = banks.map((k) => start[k]).join();
    if (solved.has(key)) return;
    const solution = solveBounded(problem, start);
    solved.set(key, solution);
    open.add(solution);
  };
  visit(problem.x0);
  while (solved.size < MOST_BANK_SETTINGS) {
    const best = leastBy(open, ({ chiSquare }) => chiSquare);
    if (!best) break;
    open.delete(best);
    for (const k of banks) {
      const { lowest, highest } = problem.priors[k];
      for (const step of [-1, 1]) visit(best.x.with(k, clamp(best.x[k] + step, lowest, highest)));
    }
  }
  return [...solved.values()].sort((a, b) => a.chiSquare - b.chiSquare);
}

/** Each unknown's standard deviation for given banks. The bounds are left out, so it errs on the wide side. */
export function standardDeviations(problem: LinearProblem): Float64Array {
  const free = freeOf(problem);
  const factor = normalFactor(problem, problem.rows, free);
  const sds = new Float64Array(problem.x0.length);
  free.forEach((k, i) => {
    const { lowest, highest } = problem.priors[k];
    const variance = choleskySolve(factor, new Float64Array(free.length).with(i, 1))[i];
    sds[k] = Math.min(Math.sqrt(variance), (highest - lowest) / 2);
  });
  return sds;
}

function freeOf({ priors }: LinearProblem): number[] {
  return [...priors.keys()].filter((k) => priors[k].sd > 0);
}

/** The unknown that lies farthest out of its range is held at its bound, until none does. */
function solveBounded(problem: LinearProblem, start: Float64Array): Solution {
  const { priors, x0 } = problem;
  const x = start.slice();
  const left = ({ residual, slopes }: LinearProblem['rows'][number]): number =>
    slopes.reduce((rest, slope, k) => rest - slope * (x[k] - x0[k]), residual);
  for (let [free, rows] = [freeOf(problem), problem.rows]; ;) {
    const residuals = rows.map(left);
    const gradient = Float64Array.from(free, (k) =>
      rows.reduce(
        (total, { slopes }, i) => total + slopes[k] * residuals[i],
        (priors[k].mean - x[k]) / priors[k].sd ** 2,
      ),
    );
    choleskySolve(normalFactor(problem, rows, free), gradient).forEach((step, i) => (x[free[i]] += step));
    const bounded = (k: number): number => clamp(x[k], priors[k].lowest, priors[k].highest);
    const outside = free.filter((k) => bounded(k) !== x[k]);
    const worst = leastBy(outside, (k) => -Math.abs(bounded(k) - x[k]) / priors[k].sd);
    if (worst === undefined) {
      const prior = freeOf(problem).map((k) => ((x[k] - priors[k].mean) / priors[k].sd) ** 2);
      return { x, chiSquare: sum(rows.map((row) => left(row) ** 2)) + sum(prior) };
    }
    x[worst] = bounded(worst);
    free = free.filter((k) => k !== worst);
    rows = rows.filter(({ controls }) => controls !== worst);
  }
}

function normalFactor({ priors }: LinearProblem, rows: LinearProblem['rows'], free: readonly number[]): Float64Array {
  const size = free.length;
  const normal = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    normal[i * size + i] = 1 / priors[free[i]].sd ** 2;
    for (const { slopes } of rows) {
      const slope = slopes[free[i]];
      for (let j = 0; j <= i; j++) normal[i * size + j] += slope * slopes[free[j]];
    }
  }
  choleskyFactor(normal, size);
  return normal;
}
