// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import type { Candidate } from '#domain';
import type { Line, Topology } from '#network';
import { Z_95, sum } from '#numerics';
import type { Echo, EchoTrain } from '#signal';
import type { WeighedPlace } from '../../../posterior/likelihood.js';
import type { LatticeCase } from './lattice.js';
import { type Arrival, clearestStep } from '../fronts/arrival.js';
import type { ArrivalSet } from '../fronts/arrival-set.js';

/** One reading of one echo. */
export interface EchoHypothesis extends WeighedPlace {
  /** The echo that fixes the place. */
  echo: Echo;
  /** That echo bounced between the place and this bus. */
  reflector: string;
}

/** Other evidence may be wrong, so it never rules a place out altogether. */
const LEAST_PRIOR = 0.01;
const PRIOR_STEPS = 200;

/** One standard deviation of an echo's delay. */
export function echoNoiseS(arrival: Arrival, { height, uncertaintySamples = 0 }: Echo): number {
  const { aerial, waveform } = arrival;
  return (
    Math.hypot(
      aerial.uncertaintySamples / Math.sqrt(Math.abs(height)),
      0.1 * Math.max(3, (clearestStep(arrival) ?? aerial).riseSamples),
      uncertaintySamples,
    ) / waveform.rateHz
  );
}

/** The places whose round trip to the monitor, or to an end of their own branch, takes as long as an echo. */
export function echoHypotheses(
  arrivalSet: ArrivalSet,
  arrival: Arrival,
  launch: LatticeCase['launch'],
  train: EchoTrain,
): EchoHypothesis[] {
  const { paths, faultCase } = arrivalSet;
  const { bus } = arrival.monitor;
  const reflects = (end: string): boolean => launch === 'fault' && end !== bus && isDiscontinuity(arrivalSet, end);
  return arrivalSet.lines.flatMap((line) => {
    const hypotheses: EchoHypothesis[] = [];
    const sPerM = paths.of(line).aerial.timeS / line.lengthM;
    const ends = new Set([...runOf(line, faultCase.topology)].flatMap(({ bus1, bus2 }) => [bus1, bus2]));
    for (const reflector of [bus, ...[...ends].filter(reflects)]) {
      const [via1, via2] = [line.bus1, line.bus2].map((end) => paths.way({ bus: end }, reflector, 'aerial').timeS);
      for (const echo of train.echoes) {
        const oneWayS = echo.delaySamples / arrival.waveform.rateHz / 2;
        for (const offsetM of [(oneWayS - via1) / sPerM, line.lengthM - (oneWayS - via2) / sPerM]) {
          if (!(offsetM > 0 && offsetM < line.lengthM)) continue;
          const way = paths.way({ line, offsetM }, reflector, 'aerial');
          if (way.timeS < oneWayS * (1 - 1e-9)) continue;
          const lengthSigmaS = faultCase.priors.length * Math.sqrt(way.squaresS2 + way.ownS ** 2);
          const sigmaM =
            Math.hypot(echoNoiseS(arrival, echo) / 2, way.overheadSigmaS, way.cableSigmaS, lengthSigmaS) / sPerM;
          // Two echoes that are read alike are two places, however near.
          const twin = hypotheses.findIndex(
            (other) =>
              other.reflector !== reflector && Math.abs(other.offsetM - offsetM) < 2 * Math.hypot(other.sigmaM, sigmaM),
          );
          const hypothesis: EchoHypothesis = {
            line,
            offsetM,
            sigmaM,
            boundsM: [0, line.lengthM],
            echo,
            reflector,
            probability: 1,
          };
          if (twin < 0) hypotheses.push(hypothesis);
          else if (sigmaM < hypotheses[twin].sigmaM / 2) hypotheses[twin] = hypothesis;
        }
      }
    }
    return hypotheses;
  });
}

/** The lines that follow on from a line with no junction between. */
function runOf(line: Line, topology: Topology): Set<Line> {
  const run = new Set([line]);
  for (const { bus1, bus2 } of run) {
    const joints = [bus1, bus2].map((bus) => topology.links(bus)).filter((links) => links.length === 2);
    for (const link of joints.flat()) if (link.line) run.add(link.line);
  }
  return run;
}

function isDiscontinuity({ faultCase, paths }: ArrivalSet, bus: string): boolean {
  const links = faultCase.topology.links(bus);
  const isCable = (line?: Line): boolean => line !== undefined && paths.of(line).cable;
  return links.length !== 2 || isCable(links[0].line) !== isCable(links[1].line);
}

/** How well a place agrees with the ground mode's delay, the other monitors and the impedance methods: 1 at best. */
export function priorOf(
  hypothesis: Pick<EchoHypothesis, 'line' | 'offsetM' | 'sigmaM'>,
  { faultCase }: ArrivalSet,
  expected: readonly WeighedPlace[] | undefined,
): number {
  const { topology, impedanceCandidates = [] } = faultCase;
  const gaussian = (apartM: number, sigmaM: number): number =>
    Math.exp(-0.5 * (apartM / Math.hypot(sigmaM, 2 * hypothesis.sigmaM)) ** 2);
  const byWaves = (place: WeighedPlace): number => {
    if (place.line !== hypothesis.line) return 0;
    const outsideM = Math.max(0, place.boundsM[0] - hypothesis.offsetM, hypothesis.offsetM - place.boundsM[1]);
    const widthM = Math.min(2.5 * place.sigmaM, place.boundsM[1] - place.boundsM[0]);
    const lead = expected?.[0] ?? place;
    const leadWidthM = Math.min(2.5 * lead.sigmaM, lead.boundsM[1] - lead.boundsM[0]);
    return (
      Math.min(1, (place.probability / widthM) * (leadWidthM / lead.probability)) *
      gaussian(outsideM, 0) *
      gaussian(hypothesis.offsetM - place.offsetM, place.sigmaM)
    );
  };
  const distanceM = topology.distanceM({ line: hypothesis.line.name, offsetM: hypothesis.offsetM });
  // Impedance methods understate their errors more often than not.
  const byImpedance = ({ distanceM: centreM, intervalM: [lowM, highM] }: Candidate): number =>
    gaussian(distanceM - centreM, Math.max((highM - lowM) / Z_95, 0.02 * centreM));
  const best = (agreements: number[]): number =>
    agreements.length > 0 ? agreements.reduce((a, b) => Math.max(a, b), LEAST_PRIOR) : 1;
  return best((expected ?? []).map(byWaves)) * best(impedanceCandidates.map(byImpedance));
}

/** The round trip along all the lines, each stretch counted as far as `priorOf` allows a fault there. */
export function plausibleS(arrivalSet: ArrivalSet, expected: readonly WeighedPlace[] | undefined): number {
  const stepM = sum(arrivalSet.lines.map((line) => line.lengthM)) / PRIOR_STEPS;
  return sum(
    arrivalSet.lines.flatMap((line) => {
      const count = Math.ceil(line.lengthM / stepM);
      const tripS = (2 * arrivalSet.paths.of(line).aerial.timeS) / count;
      return Array.from({ length: count }, (_, step) => {
        const place = { line, offsetM: ((step + 0.5) * line.lengthM) / count, sigmaM: stepM / 4 };
        return tripS * priorOf(place, arrivalSet, expected);
      });
    }),
  );
}
