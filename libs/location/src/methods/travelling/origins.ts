// Weighs every place at which the waves could have begun. Between two watersheds of a line each travel time is linear
// in the offset, so the likelihood there is a piece of a Gaussian, or flat where the monitors cannot see the offset.
import { faultedPhases } from '#domain';
import type { Line } from '#network';
import { clamp, sum } from '#numerics';
import { polarityLogLikelihood } from './polarity.js';
import type { Survey } from './survey.js';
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
  stretchM: [number, number];
  /** One standard deviation; infinite where every point of the stretch fits alike. */
  spreadM: number;
}

/** A wave that came from beyond the model, or from switching. */
export interface BusOrigin extends Weighed {
  kind: 'outside' | 'capacitor' | 'switch';
  bus: string;
}

export type WaveOrigin = LineOrigin | BusOrigin;

/** A bus at which something other than a line fault may start a wave. A prior of 1 equals all the lines together. */
export interface Suspect {
  kind: BusOrigin['kind'];
  bus: string;
  prior: number;
}

const OUTSIDE_DELAY_S = 20e-6;
const SHORTEST_STRETCH_M = 1e-3;
/** A spread beyond this is rounding error on a slope of zero. */
const BLIND_M = 1e7;
const STEPS = 24;
const HOPELESS_MISFIT = 1e4;

export function weighOrigins(survey: Survey, timings: readonly Timing[], suspects: readonly Suspect[]): WaveOrigin[] {
  const totalM = sum(survey.lines.map((line) => line.lengthM));
  const phases = survey.faultCase.type ? faultedPhases(survey.faultCase.type) : [];
  const onLines = survey.lines
    .filter((line) => phases.every((phase) => line.phases.includes(phase)))
    .flatMap((line) =>
      stretchesOf(survey, line).map((stretch) => weighStretch(survey, timings, line, stretch, totalM)),
    );
  const atBuses = suspects.map(({ kind, bus, prior }): BusOrigin => {
    const { misfit, logScale } = fitTimings(survey, timings, { bus }, kind === 'outside' ? OUTSIDE_DELAY_S : 0);
    return {
      kind,
      bus,
      misfit,
      logWeight: Math.log(prior) + logScale - misfit / 2 + polarityLogLikelihood(survey, { bus }),
    };
  });
  return [...onLines, ...atBuses]
    .filter((origin) => Number.isFinite(origin.logWeight))
    .sort((a, b) => b.logWeight - a.logWeight);
}

function stretchesOf({ sightings, paths }: Survey, line: Line): [number, number][] {
  const watersheds = sightings.flatMap(({ monitor }) => [
    paths.watershedM(line, monitor.bus, 'aerial'),
    paths.watershedM(line, monitor.bus, 'ground'),
  ]);
  const cuts = [0, line.lengthM, ...watersheds.map((offsetM) => clamp(offsetM, 0, line.lengthM))].sort((a, b) => a - b);
  return cuts.slice(1).flatMap((toM, index) => (toM - cuts[index] > SHORTEST_STRETCH_M ? [[cuts[index], toM]] : []));
}

function weighStretch(
  survey: Survey,
  timings: readonly Timing[],
  line: Line,
  stretchM: [number, number],
  totalM: number,
): LineOrigin {
  // Staying just inside keeps every way on this side of its watershed.
  const inside = (offsetM: number): number =>
    clamp(offsetM, stretchM[0] + SHORTEST_STRETCH_M / 4, stretchM[1] - SHORTEST_STRETCH_M / 4);
  let trialM = (stretchM[0] + stretchM[1]) / 2;
  let fit = fitTimings(survey, timings, { line, offsetM: trialM });
  const blind = fit.curvature < BLIND_M ** -2;
  const peakM = (): number => (blind ? trialM : inside(trialM + fit.pull / fit.curvature));
  const misfitAt = (offsetM: number): number =>
    Math.max(0, fit.misfit - 2 * fit.pull * (offsetM - trialM) + fit.curvature * (offsetM - trialM) ** 2);
  if (!blind && misfitAt(peakM()) < HOPELESS_MISFIT) {
    // The model's errors grow with the ways, so they are worked out again where the fault seems to be.
    trialM = peakM();
    fit = fitTimings(survey, timings, { line, offsetM: trialM });
  }
  const [offsetM, spreadM] = [peakM(), blind ? Infinity : fit.curvature ** -0.5];
  const misfit = misfitAt(offsetM);

  const reachM = Math.min(4 * spreadM, 8 / Math.abs(fit.pull - fit.curvature * (offsetM - trialM)));
  const [fromM, toM] = [Math.max(stretchM[0], offsetM - reachM), Math.min(stretchM[1], offsetM + reachM)];
  const stepM = (toM - fromM) / STEPS;
  let widthM = 0;
  for (let step = 0.5; step < STEPS; step++)
    widthM += stepM * Math.exp(Math.min(0, misfit - misfitAt(fromM + step * stepM)) / 2);
  const logWeight =
    Math.log(widthM / totalM) + fit.logScale - misfit / 2 + polarityLogLikelihood(survey, { line, offsetM });
  return { kind: 'line', line, offsetM, stretchM, spreadM, misfit, logWeight };
}

/** The log of the sum of the weights, which are sorted with the greatest first. */
export function logTotal(origins: readonly { logWeight: number }[]): number {
  if (origins.length === 0) return -Infinity;
  return (
    origins[0].logWeight + Math.log(sum(origins.map(({ logWeight }) => Math.exp(logWeight - origins[0].logWeight))))
  );
}
