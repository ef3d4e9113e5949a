// Weighs every place at which the waves could have begun. Between two equal-time points of a line each travel time is linear
// in the offset, so the likelihood there is a piece of a Gaussian, or flat where the monitors cannot see the offset.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { faultedPhases } from '#domain';
import type { Line } from '#network';
import { clamp, sum } from '#numerics';
import { polarityLogLikelihood } from './polarity.js';
import type { ArrivalSet } from '../fronts/arrival-set.js';
import { fitTimings } from './timing-fit.js';
import type { Timing } from './timings.js';

interface Weighed {
  /** Chi-squared at the best point. */
  misfit: number;
  /** The log of prior times likelihood. */
  logWeight: number;
}

export interface LineOrigin extends Weighed {
  kind: 'line';
  line: Line;
  offsetM: number;
  /** The stretch of the line that was searched. */
  boundsM: [number, number];
  /** One standard deviation; infinite where every point of the stretch fits alike. */
  sigmaM: number;
}

/** A wave that came from beyond the model, or from switching. */
export interface BusOrigin extends Weighed {
  kind: 'outside' | 'capacitor' | 'switch';
  bus: string;
}

export type WaveOrigin = LineOrigin | BusOrigin;

/** A bus at which something other than a line fault may start a wave. A prior of 1 equals all the lines together. */
export interface OriginHypothesis {
  kind: BusOrigin['kind'];
  bus: string;
  prior: number;
}

const OUTSIDE_DELAY_S = 20e-6;
const SHORTEST_STRETCH_M = 1e-3;
/** A spread beyond this is rounding error on a slope of zero. */
const UNOBSERVABLE_M = 1e7;
const STEPS = 24;
const HOPELESS_MISFIT = 1e4;

export function weighOrigins(
  arrivalSet: ArrivalSet,
  timings: readonly Timing[],
  hypotheses: readonly OriginHypothesis[],
): WaveOrigin[] {
  const totalM = sum(arrivalSet.lines.map((line) => line.lengthM));
  const phases = arrivalSet.faultCase.type ? faultedPhases(arrivalSet.faultCase.type) : [];
  const onLines = arrivalSet.lines
    .filter((line) => phases.every((phase) => line.phases.includes(phase)))
    .flatMap((line) =>
      linearPartsOf(arrivalSet, line).map((part) => weighPart(arrivalSet, timings, line, part, totalM)),
    );
  const atBuses = hypotheses.map(({ kind, bus, prior }): BusOrigin => {
    const { misfit, logScale } = fitTimings(arrivalSet, timings, { bus }, kind === 'outside' ? OUTSIDE_DELAY_S : 0);
    return {
      kind,
      bus,
      misfit,
      logWeight: Math.log(prior) + logScale - misfit / 2 + polarityLogLikelihood(arrivalSet, { bus }),
    };
  });
  return [...onLines, ...atBuses]
    .filter((origin) => Number.isFinite(origin.logWeight))
    .sort((a, b) => b.logWeight - a.logWeight);
}

function linearPartsOf({ arrivals, paths }: ArrivalSet, line: Line): [number, number][] {
  const equalTimeOffsets = arrivals.flatMap(({ monitor }) => [
    paths.equalTimeOffsetM(line, monitor.bus, 'aerial'),
    paths.equalTimeOffsetM(line, monitor.bus, 'ground'),
  ]);
  const cuts = [0, line.lengthM, ...equalTimeOffsets.map((offsetM) => clamp(offsetM, 0, line.lengthM))].sort(
    (a, b) => a - b,
  );
  return cuts.slice(1).flatMap((toM, index) => (toM - cuts[index] > SHORTEST_STRETCH_M ? [[cuts[index], toM]] : []));
}

function weighPart(
  arrivalSet: ArrivalSet,
  timings: readonly Timing[],
  line: Line,
  boundsM: [number, number],
  totalM: number,
): LineOrigin {
  // Staying just inside keeps every way on this side of its equal-time point.
  const inside = (offsetM: number): number =>
    clamp(offsetM, boundsM[0] + SHORTEST_STRETCH_M / 4, boundsM[1] - SHORTEST_STRETCH_M / 4);
  let trialM = (boundsM[0] + boundsM[1]) / 2;
  let fit = fitTimings(arrivalSet, timings, { line, offsetM: trialM });
  const unobservable = fit.curvature < UNOBSERVABLE_M ** -2;
  const peakM = (): number => (unobservable ? trialM : inside(trialM + fit.gradient / fit.curvature));
  const misfitAt = (offsetM: number): number =>
    Math.max(0, fit.misfit - 2 * fit.gradient * (offsetM - trialM) + fit.curvature * (offsetM - trialM) ** 2);
  if (!unobservable && misfitAt(peakM()) < HOPELESS_MISFIT) {
    // The model's errors grow with the lengths of the paths, so they are worked out again at the estimated place.
    trialM = peakM();
    fit = fitTimings(arrivalSet, timings, { line, offsetM: trialM });
  }
  const [offsetM, sigmaM] = [peakM(), unobservable ? Infinity : fit.curvature ** -0.5];
  const misfit = misfitAt(offsetM);

  const reachM = Math.min(4 * sigmaM, 8 / Math.abs(fit.gradient - fit.curvature * (offsetM - trialM)));
  const [fromM, toM] = [Math.max(boundsM[0], offsetM - reachM), Math.min(boundsM[1], offsetM + reachM)];
  const stepM = (toM - fromM) / STEPS;
  let widthM = 0;
  for (let step = 0.5; step < STEPS; step++)
    widthM += stepM * Math.exp(Math.min(0, misfit - misfitAt(fromM + step * stepM)) / 2);
  const logWeight =
    Math.log(widthM / totalM) + fit.logScale - misfit / 2 + polarityLogLikelihood(arrivalSet, { line, offsetM });
  return { kind: 'line', line, offsetM, boundsM, sigmaM, misfit, logWeight };
}

/** The log of the sum of the weights, which are sorted with the greatest first. */
export function logTotal(origins: readonly { logWeight: number }[]): number {
  if (origins.length === 0) return -Infinity;
  return (
    origins[0].logWeight + Math.log(sum(origins.map(({ logWeight }) => Math.exp(logWeight - origins[0].logWeight))))
  );
}
