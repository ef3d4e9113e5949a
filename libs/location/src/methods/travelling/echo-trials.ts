import type { Candidate } from '#domain';
import type { Line } from '#network';
import { Z_95, sum } from '#numerics';
import type { Echo, EchoTrain } from '#signal';
import { type Lobe, runOf } from '../../lobes.js';
import type { LatticeCase } from './lattice.js';
import type { Sighting } from './sighting.js';
import type { Survey } from './survey.js';

/** One reading of one echo. */
export interface Trial extends Lobe {
  /** The echo that fixes the place. */
  echo: Echo;
  /** That echo bounced between the place and this bus. */
  mirror: string;
}

/** Other evidence may be wrong, so it never rules a place out altogether. */
const LEAST_PRIOR = 0.01;
const PRIOR_STEPS = 200;

/** One standard deviation of an echo's delay. */
export function echoNoiseS({ aerial, waveform }: Sighting, { height, uncertaintySamples = 0 }: Echo): number {
  return (
    Math.hypot(
      aerial.uncertaintySamples / Math.sqrt(Math.abs(height)),
      0.1 * Math.max(3, aerial.riseSamples),
      uncertaintySamples,
    ) / waveform.rateHz
  );
}

/** The places whose round trip to the monitor, or to an end of their own branch, takes as long as an echo. */
export function trialsOf(survey: Survey, sighting: Sighting, launch: LatticeCase['launch'], train: EchoTrain): Trial[] {
  const { paths, faultCase } = survey;
  const { bus } = sighting.monitor;
  const reflects = (end: string): boolean => launch === 'fault' && end !== bus && isDiscontinuity(survey, end);
  return survey.lines.flatMap((line) => {
    const trials: Trial[] = [];
    const sPerM = paths.of(line).aerial.timeS / line.lengthM;
    const ends = new Set([...runOf(line, faultCase.topology)].flatMap(({ bus1, bus2 }) => [bus1, bus2]));
    for (const mirror of [bus, ...[...ends].filter(reflects)]) {
      const [via1, via2] = [line.bus1, line.bus2].map((end) => paths.way({ bus: end }, mirror, 'aerial').timeS);
      for (const echo of train.echoes) {
        const oneWayS = echo.delaySamples / sighting.waveform.rateHz / 2;
        for (const offsetM of [(oneWayS - via1) / sPerM, line.lengthM - (oneWayS - via2) / sPerM]) {
          if (!(offsetM > 0 && offsetM < line.lengthM)) continue;
          const way = paths.way({ line, offsetM }, mirror, 'aerial');
          if (way.timeS < oneWayS * (1 - 1e-9)) continue;
          const lengthDoubtS = faultCase.priors.length * Math.sqrt(way.squaresS2 + way.ownS ** 2);
          const spreadM =
            Math.hypot(echoNoiseS(sighting, echo) / 2, way.overheadDoubtS, way.cableDoubtS, lengthDoubtS) / sPerM;
          // Two echoes that are read alike are two places, however near.
          const twin = trials.findIndex(
            (other) =>
              other.mirror !== mirror && Math.abs(other.offsetM - offsetM) < 2 * Math.hypot(other.spreadM, spreadM),
          );
          const trial: Trial = { line, offsetM, spreadM, stretchM: [0, line.lengthM], echo, mirror, probability: 1 };
          if (twin < 0) trials.push(trial);
          else if (spreadM < trials[twin].spreadM / 2) trials[twin] = trial;
        }
      }
    }
    return trials;
  });
}

function isDiscontinuity({ faultCase, paths }: Survey, bus: string): boolean {
  const links = faultCase.topology.links(bus);
  const isCable = (line?: Line): boolean => line !== undefined && paths.of(line).cable;
  return links.length !== 2 || isCable(links[0].line) !== isCable(links[1].line);
}

/** How well a place agrees with the ground mode's delay, the other monitors and the impedance methods: 1 at best. */
export function priorOf(
  trial: Pick<Trial, 'line' | 'offsetM' | 'spreadM'>,
  { faultCase }: Survey,
  expected: readonly Lobe[] | undefined,
): number {
  const { topology, impedanceCandidates = [] } = faultCase;
  const bell = (apartM: number, spreadM: number): number =>
    Math.exp(-0.5 * (apartM / Math.hypot(spreadM, 2 * trial.spreadM)) ** 2);
  const byWaves = (lobe: Lobe): number => {
    if (lobe.line !== trial.line) return 0;
    const outsideM = Math.max(0, lobe.stretchM[0] - trial.offsetM, trial.offsetM - lobe.stretchM[1]);
    const widthM = Math.min(2.5 * lobe.spreadM, lobe.stretchM[1] - lobe.stretchM[0]);
    const lead = expected?.[0] ?? lobe;
    const leadWidthM = Math.min(2.5 * lead.spreadM, lead.stretchM[1] - lead.stretchM[0]);
    return (
      Math.min(1, (lobe.probability / widthM) * (leadWidthM / lead.probability)) *
      bell(outsideM, 0) *
      bell(trial.offsetM - lobe.offsetM, lobe.spreadM)
    );
  };
  const distanceM = topology.distanceM({ line: trial.line.name, offsetM: trial.offsetM });
  // Impedance methods understate their errors more often than not.
  const byImpedance = ({ distanceM: centreM, intervalM: [lowM, highM] }: Candidate): number =>
    bell(distanceM - centreM, Math.max((highM - lowM) / Z_95, 0.02 * centreM));
  const best = (agreements: number[]): number =>
    agreements.length > 0 ? agreements.reduce((a, b) => Math.max(a, b), LEAST_PRIOR) : 1;
  return best((expected ?? []).map(byWaves)) * best(impedanceCandidates.map(byImpedance));
}

/** The round trip along all the lines, each stretch counted as far as `priorOf` allows a fault there. */
export function plausibleS(survey: Survey, expected: readonly Lobe[] | undefined): number {
  const stepM = sum(survey.lines.map((line) => line.lengthM)) / PRIOR_STEPS;
  return sum(
    survey.lines.flatMap((line) => {
      const count = Math.ceil(line.lengthM / stepM);
      const tripS = (2 * survey.paths.of(line).aerial.timeS) / count;
      return Array.from({ length: count }, (_, step) => {
        const place = { line, offsetM: ((step + 0.5) * line.lengthM) / count, spreadM: stepM / 4 };
        return tripS * priorOf(place, survey, expected);
      });
    }),
  );
}
