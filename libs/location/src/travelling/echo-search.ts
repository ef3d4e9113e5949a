// One end. Any recorded echo may be the fault's, the far end's or a junction's. Each reading of each echo gives a trial
// place; the lattice of that place predicts the whole train, and the place whose train matches the record wins.
import { type Candidate, faultedPhases } from '#domain';
import type { Line } from '#network';
import { Z_95, clamp, sum } from '#numerics';
import { type Echo, type EchoTrain, findEchoes } from '#signal';
import type { Skipped } from '../method.js';
import { typeOfBursts } from './burst-type.js';
import type { Lobe } from '../lobes.js';
import { explainedShare } from './echo-match.js';
import { Lattice, type LatticeCase, type LatticeFault } from './lattice.js';
import { type Sighting, type Step, alongStep, clearestStep, headingOf } from './sighting.js';
import type { Survey } from './survey.js';

export interface EchoLobe extends Lobe {
  /** The echo that fixes the place. */
  echo: Echo;
  explained: number;
}

export interface EchoSearch {
  /** Most probable first. */
  lobes: EchoLobe[];
  /** The share of the echoes that the network would give with no fault on it. */
  explainedIfHealthy: number;
}

type Trial = Omit<EchoLobe, 'explained'>;

const MOST_ECHOES = 12;
const MOST_TRIALS = 32;
/** A station is anything from a lone transformer, which is an open end to a front, to a busbar with many lines. */
const STATION_ADMITTANCES = [0, 6];
const STIFFEST_STATION = 50;
const OPEN_STATION = 0.1;
const FAULT_DEPTHS = [0.95, 0.5, 0.2];
/** The fault may have left no echo in the record. That account has this prior, and does as well as a middling match. */
const UNSEEN = { prior: 0.1, explained: 0.45 };
/** No lattice is exact, so a perfect match counts as this. */
const BEST_MATCH = 0.9;
/** Other evidence may be wrong, so it never rules a place out altogether. */
const LEAST_PRIOR = 0.01;

export function echoesOf({ paths }: Survey, sighting: Sighting, step = clearestStep(sighting)): EchoTrain | undefined {
  const spanSamples = 2.1 * paths.farthestS(sighting.monitor.bus, 'aerial') * sighting.waveform.rateHz;
  return step && findEchoes(alongStep(step), sighting.aerial, spanSamples + 8 * sighting.aerial.riseSamples);
}

/** One standard deviation of an echo's delay. */
export function echoNoiseS({ aerial, waveform }: Sighting, { height }: Echo): number {
  return (
    Math.hypot(aerial.uncertaintySamples / Math.sqrt(Math.abs(height)), 0.1 * Math.max(3, aerial.riseSamples)) /
    waveform.rateHz
  );
}

/** @param expected Where the other travelling-wave evidence puts the fault, if anywhere. */
export function searchEchoes(
  survey: Survey,
  sighting: Sighting,
  launch: LatticeCase['launch'],
  expected?: readonly Lobe[],
): EchoSearch | Skipped {
  const whole = echoesOf(survey, sighting, stepFor(sighting, launch));
  if (!whole || whole.echoes.length === 0)
    return { skipped: `no echo stands out from the noise at ${sighting.monitor.name}` };
  const train = shortened(whole);
  const explain = explainer(survey, sighting, launch, train);
  const type = survey.faultCase.type ?? (launch === 'fault' ? typeOfBursts(survey) : undefined);
  const singlePhase = !type || faultedPhases(type).length === 1;
  const trials = trialsOf(survey, sighting, launch, train)
    .map((trial) => ({ ...trial, probability: priorOf(trial, survey, expected) }))
    .sort((a, b) => b.probability - a.probability)
    .slice(0, MOST_TRIALS);

  const likelihood = (explained: number): number => (1 - BEST_MATCH * explained) ** (-(train.echoes.length + 2) / 2);
  const lobes = trials.map((trial) => {
    const explained = Math.max(...FAULT_DEPTHS.map((depth) => explain({ ...trial, depth, singlePhase })));
    return { ...trial, explained, probability: trial.probability * likelihood(explained) };
  });
  const unseen =
    UNSEEN.prior * Math.max(1, sum(trials.map((trial) => trial.probability))) * likelihood(UNSEEN.explained);
  const total = unseen + sum(lobes.map((lobe) => lobe.probability));
  for (const lobe of lobes) lobe.probability /= total;
  return {
    lobes: lobes.sort((a, b) => b.probability - a.probability),
    explainedIfHealthy: launch === 'breaker' ? explain() : 0,
  };
}

function stepFor(sighting: Sighting, launch: LatticeCase['launch']): Step | undefined {
  return launch === 'breaker' ? sighting.current : clearestStep(sighting);
}

/** Late echoes have crossed so many junctions that they only blur the comparison. */
function shortened(train: EchoTrain): EchoTrain {
  if (train.echoes.length <= MOST_ECHOES) return train;
  const heights = train.echoes.map((echo) => Math.abs(echo.height)).sort((a, b) => b - a);
  const leastHeight = heights[Math.min(heights.length, 2 * MOST_ECHOES) - 1];
  const echoes = train.echoes.filter((echo) => Math.abs(echo.height) >= leastHeight).slice(0, MOST_ECHOES);
  return { ...train, echoes, leastHeight, spanSamples: echoes[MOST_ECHOES - 1].delaySamples + train.shadowSamples / 4 };
}

/** The best match over what the model does not say: how the stations look to a front. */
function explainer(
  survey: Survey,
  sighting: Sighting,
  launch: LatticeCase['launch'],
  train: EchoTrain,
): (fault?: LatticeFault) => number {
  const { paths, lines, faultCase } = survey;
  const { rateHz } = sighting.waveform;
  const lattice = new Lattice(survey, sighting.monitor);
  const common = {
    launch,
    quantity: stepFor(sighting, launch)?.quantity.name ?? 'current',
    spanS: train.spanSamples / rateHz,
  };
  // The recorder may smooth away a small capacitance's first swing, and leave only the second: that of an open end.
  const stations = [
    ...(launch === 'fault' ? ownStations(sighting, lattice) : STATION_ADMITTANCES),
    ...(train.spiked ? [OPEN_STATION] : []),
  ];
  const scenes = stations.flatMap((ownStation) =>
    STATION_ADMITTANCES.map((otherStations) => ({ ...common, ownStation, otherStations })),
  );
  const speedDoubt =
    sum(lines.map((line) => paths.of(line).aerial.doubtS)) / sum(lines.map((line) => paths.of(line).aerial.timeS));
  const doubt = Math.hypot(speedDoubt, faultCase.priors.length);
  const slackSamples = (delay: number): number =>
    Math.hypot(train.shadowSamples / 6, doubt * delay, (doubt * train.spanSamples) / 2);
  return (fault) =>
    Math.max(
      ...scenes.map((scene) => explainedShare(train, lattice.fronts({ ...scene, fault }), rateHz, slackSamples)),
    );
}

/** A wave that comes off the line shows the admittance of the bus as the ratio of its current to its voltage. */
function ownStations(sighting: Sighting, lattice: Lattice): number[] {
  const { voltage, current } = sighting;
  if (!voltage || !current || headingOf(sighting) !== 'from-line' || lattice.surgeOhm === undefined)
    return STATION_ADMITTANCES;
  const admittances = (lattice.surgeOhm * Math.hypot(...current.phases)) / Math.hypot(...voltage.phases);
  const measured = clamp(admittances - lattice.neighbourAdmittances, 0, STIFFEST_STATION);
  // A capacitance is stiffer at the foot of a front than the heights show.
  return measured < OPEN_STATION ? [measured] : [measured, Math.max(...STATION_ADMITTANCES)];
}

/** The places whose round trip to the monitor, or to an end of their own line, takes as long as an echo. */
function trialsOf(survey: Survey, sighting: Sighting, launch: LatticeCase['launch'], train: EchoTrain): Trial[] {
  const { paths, faultCase } = survey;
  const { bus } = sighting.monitor;
  const reflects = (end: string): boolean => launch === 'fault' && end !== bus && isDiscontinuity(survey, end);
  return survey.lines.flatMap((line) => {
    const trials: Trial[] = [];
    const sPerM = paths.of(line).aerial.timeS / line.lengthM;
    for (const mirror of [bus, ...[line.bus1, line.bus2].filter(reflects)]) {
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
          const twin = trials.findIndex(
            (other) => Math.abs(other.offsetM - offsetM) < 2 * Math.hypot(other.spreadM, spreadM),
          );
          const trial: Trial = { line, offsetM, spreadM, stretchM: [0, line.lengthM], echo, probability: 1 };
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
function priorOf(trial: Trial, { faultCase }: Survey, expected: readonly Lobe[] | undefined): number {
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
