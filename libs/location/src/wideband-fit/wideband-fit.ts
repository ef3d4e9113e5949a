// The place, the fault's law and the model's errors, fitted together to the waveforms of every monitor around a zone.
// For a fault at a trial place, the network gives the voltage v and current i there, across the band. At the true place
//   v = R i + V_arc sign(i),  the healthy phases draw nothing,  and every further monitor agrees.
// The recorder's filter acts on v and i alike, and the first instants are left out, so neither needs to be known.
import { LimitError, type MisfitCurve, NotObservableError, type Place } from '#domain';
import { Z_95, sum } from '#numerics';
import { indicatorLikelihood } from '../indicators.js';
import type { FaultCase, LocationMethod, MethodResult } from '../method.js';
import { ARC, RESISTANCE } from './fault-terms.js';
import { withWorkspace } from './kernels/workspace.js';
import type { Point } from './mesh.js';
import { candidatesOf } from './posterior.js';
import { type Problem, problemOf } from './problem.js';
import { type Fit, search } from './search.js';
import { type Stretch, costAt, lowestPoint } from './stretch.js';

/** Residuals that were whitened by their own statistics still claim about this many times the information they hold. */
const TEMPERATURE = 2;
/** The error of the numerical transform and of the series of each line. */
const LEAST_DEVIATION = { m: 0.5, share: 5e-5 };
const MOST_CURVES = 60;

export const widebandFit: LocationMethod = { name: 'wideband-fit', locate };

function locate(faultCase: FaultCase): MethodResult {
  const { waveforms, type } = faultCase;
  if (waveforms.length === 0) return { skipped: 'needs waveforms' };
  if (!type) return { skipped: 'needs the faulted phases, which the recorded channels do not tell' };
  try {
    return withWorkspace((workspace) => fit(problemOf(faultCase, type, workspace), faultCase));
  } catch (error) {
    if (error instanceof NotObservableError || error instanceof LimitError) return { skipped: error.message };
    throw error;
  }
}

function fit(problem: Problem, faultCase: FaultCase): MethodResult {
  const { topology } = faultCase;
  const { lines } = problem.model.plan;
  const placeOf = ({ line, offsetM }: Point): Place => ({ line: lines[line].name, offsetM });
  const measures = new Map<Point, (place: Place) => number>();
  const { best, stretches } = search(problem, (point, from) => {
    if (!measures.has(from)) measures.set(from, topology.measureFrom(placeOf(from)));
    return measures.get(from)?.(placeOf(point)) ?? Infinity;
  });

  const { profile, solution } = best;
  const temperature = TEMPERATURE * Math.max(1, solution.cost / profile.whitening.count);
  const likelihood = indicatorLikelihood(faultCase);
  const blurM = (place: Place): number => unfittedDeviationM(place, problem, faultCase);
  const noiseShare = profile.noiseShare(solution.stretch);
  const candidates = candidatesOf(stretches, { topology, lines, temperature, likelihood, blurM }).map((candidate) => ({
    ...candidate,
    noiseM: (noiseShare * (candidate.intervalM[1] - candidate.intervalM[0])) / (2 * Z_95),
  }));
  return {
    candidates,
    usesIndicators: true,
    resistanceOhm: Math.max(0, solution.guess.fault[RESISTANCE]),
    arcVolts: Math.round(Math.max(0, solution.guess.fault[ARC])),
    energyJ: energyOf(best),
    warnings: problem.warnings,
    diagnostics: { misfit: curvesOf(stretches, temperature, (point) => topology.distanceM(placeOf(point)), placeOf) },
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

function energyOf({ profile, solution }: Fit): number {
  const { legCurrents, problem } = profile.linear;
  const { band, inceptionS } = problem.measured;
  const { fault } = solution.guess;
  const powerW = (amperes: number): number => fault[RESISTANCE] * amperes ** 2 + fault[ARC] * Math.abs(amperes);
  const first = Math.floor(inceptionS / band.stepS);
  return Math.max(0, sum(legCurrents.map((current) => sum(current.subarray(first).map(powerW)))) * band.stepS);
}

function curvesOf(
  stretches: Stretch[],
  temperature: number,
  distanceOf: (point: Point) => number,
  placeOf: (point: Point) => Place,
): MisfitCurve[] {
  const lows = stretches.map((stretch) => ({ stretch, ...lowestPoint(stretch) })).sort((a, b) => a.cost - b.cost);
  const shown = [...new Set(lows.map(({ point }) => point.line))].slice(0, MOST_CURVES);
  return shown.map((line) => {
    const own = lows.filter(({ point }) => point.line === line);
    const offsetsM = own.flatMap(({ stretch: { piece }, point }) => [
      piece.fromM,
      (piece.fromM + piece.toM) / 2,
      point.offsetM,
      piece.toM,
    ]);
    const sorted = [...new Set(offsetsM)].sort((a, b) => a - b);
    const costOf = (offsetM: number): number =>
      Math.min(
        ...own
          .map(({ stretch }) => stretch)
          .filter(({ piece }) => piece.fromM <= offsetM && offsetM <= piece.toM)
          .map((stretch) =>
            costAt(stretch, (offsetM - stretch.piece.fromM) / (stretch.piece.toM - stretch.piece.fromM)),
          ),
      );
    return {
      line: placeOf(own[0].point).line,
      distanceM: sorted.map((offsetM) => distanceOf({ line, offsetM })),
      misfit: sorted.map((offsetM) => (costOf(offsetM) - lows[0].cost) / temperature),
    };
  });
}
