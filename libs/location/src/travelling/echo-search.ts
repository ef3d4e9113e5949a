// One end. Any recorded echo may be the fault's, the far end's or a junction's. Each reading of each echo gives a trial
// place; the lattice of that place predicts the whole train, and the place whose train matches the record wins.
import { faultedPhases } from '#domain';
import { clamp, sum } from '#numerics';
import { type EchoTrain, type Front, findEchoes } from '#signal';
import type { Skipped } from '../method.js';
import { typeOfBursts } from './burst-type.js';
import type { Lobe } from '../lobes.js';
import { explainedShare } from './echo-match.js';
import { type Trial, priorOf, trialsOf } from './echo-trials.js';
import { Lattice, type LatticeCase, type LatticeFault } from './lattice.js';
import { type Sighting, type Step, alongStep, clearestStep, headingOf } from './sighting.js';
import type { Survey } from './survey.js';
import type { WavePaths } from './wave-paths.js';

export interface EchoLobe extends Trial {
  explained: number;
}

export interface EchoSearch {
  /** Most probable first. */
  lobes: EchoLobe[];
  /** The share of the echoes that the network would give with no fault on it. */
  explainedIfHealthy: number;
}

const MARGIN_SAMPLES = 1024;
const MOST_ECHOES = 12;
const EARLY_ECHOES = 3;
const LEAST_EARLY_MATCH = 0.8;
const MOST_TRIALS = 32;
/** A station is anything from a lone transformer, which is an open end to a front, to a busbar with many lines. */
const STATION_ADMITTANCES = [0, 6];
const STIFFEST_STATION = 50;
const OPEN_STATION = 0.1;
const FAULT_DEPTHS = [0.95, 0.5, 0.2];
/** A place that the other evidence speaks against this strongly is tried at one depth only. */
const UNLIKELY_SHARE = 0.02;
/** The fault may have left no echo in the record. That account has this prior, and does as well as a middling match. */
const UNSEEN = { prior: 0.1, explained: 0.45 };
/** No lattice is exact, so a perfect match counts as this. */
const BEST_MATCH = 0.9;

export function echoesOf({ paths }: Survey, sighting: Sighting, step = clearestStep(sighting)): EchoTrain | undefined {
  const { aerial, monitor, waveform } = sighting;
  const spanSamples = 2.1 * paths.farthestS(monitor.bus, 'aerial') * waveform.rateHz + 8 * aerial.riseSamples;
  const from = Math.max(0, Math.floor(aerial.index) - MARGIN_SAMPLES);
  const trace = step && alongStep(step, from, Math.ceil(aerial.index + spanSamples) + MARGIN_SAMPLES);
  return trace && findEchoes(trace, { ...aerial, index: aerial.index - from }, spanSamples);
}

/**
 * @param step The quantity and the direction in which to listen.
 * @param expected Where the other travelling-wave evidence puts the fault, if anywhere.
 */
export function searchEchoes(
  survey: Survey,
  sighting: Sighting,
  launch: LatticeCase['launch'],
  step: Step | undefined,
  expected?: readonly Lobe[],
): EchoSearch | Skipped {
  const whole = step && echoesOf(survey, sighting, step);
  if (!whole || whole.echoes.length === 0)
    return { skipped: `no echo stands out from the noise at ${sighting.monitor.name}` };
  const search = (train: EchoTrain): EchoSearch => weighTrials(survey, sighting, { launch, step }, train, expected);
  const bestMatch = ({ lobes, explainedIfHealthy }: EchoSearch): number =>
    Math.max(explainedIfHealthy, ...lobes.map((lobe) => lobe.explained));
  const long = search(firstOf(strongest(whole), MOST_ECHOES));
  if (bestMatch(long) >= UNSEEN.explained || whole.echoes.length <= EARLY_ECHOES) return long;
  // Each bounce off a station's capacitance bends a wave further, so after many only the first few are fronts.
  const early = search(firstOf(whole, EARLY_ECHOES));
  return bestMatch(early) >= LEAST_EARLY_MATCH ? early : long;
}

function weighTrials(
  survey: Survey,
  sighting: Sighting,
  { launch, step }: { launch: LatticeCase['launch']; step: Step },
  train: EchoTrain,
  expected: readonly Lobe[] | undefined,
): EchoSearch {
  const explain = explainer(survey, sighting, { launch, quantity: step.quantity.name }, train);
  const type = survey.faultCase.type ?? (launch === 'fault' ? typeOfBursts(survey) : undefined);
  const singlePhase = !type || faultedPhases(type).length === 1;
  const trials = trialsOf(survey, sighting, launch, train)
    .map((trial) => ({ ...trial, probability: priorOf(trial, survey, expected) }))
    .sort((a, b) => b.probability - a.probability)
    .slice(0, MOST_TRIALS);

  // The lattice knows the heights of a spike's echoes poorly, so they count for half.
  const weight = (train.echoes.length + 2) / (train.spiked ? 4 : 2);
  const likelihood = (explained: number): number => (1 - BEST_MATCH * explained) ** -weight;
  const lobes = trials.map((trial) => {
    const depths = trial.probability > UNLIKELY_SHARE * trials[0].probability ? FAULT_DEPTHS : [FAULT_DEPTHS[1]];
    const explained = Math.max(...depths.map((depth) => explain({ ...trial, depth, singlePhase })));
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

function strongest(train: EchoTrain): EchoTrain {
  if (train.echoes.length <= MOST_ECHOES) return train;
  const heights = train.echoes.map((echo) => Math.abs(echo.height)).sort((a, b) => b - a);
  const leastHeight = heights[Math.min(heights.length, 2 * MOST_ECHOES) - 1];
  return { ...train, leastHeight, echoes: train.echoes.filter((echo) => Math.abs(echo.height) >= leastHeight) };
}

/** Late echoes have crossed so many junctions that they only blur the comparison. */
function firstOf(train: EchoTrain, count: number): EchoTrain {
  if (train.echoes.length <= count) return train;
  const spanSamples = train.echoes[count - 1].delaySamples + train.shadowSamples / 4;
  return { ...train, echoes: train.echoes.slice(0, count), spanSamples };
}

// The account, the method and the best answer all try the same places, and a lattice is costly.
const matchesByFront = new WeakMap<Front, { paths: WavePaths; byHearing: Map<string, Map<string, number>> }>();

function matchesOf(front: Front, paths: WavePaths, heard: string): Map<string, number> {
  const kept = matchesByFront.get(front);
  const byHearing = kept?.paths === paths ? kept.byHearing : new Map<string, Map<string, number>>();
  const matches = byHearing.get(heard) ?? new Map<string, number>();
  matchesByFront.set(front, { paths, byHearing: byHearing.set(heard, matches) });
  return matches;
}

/** The best match over what the model does not say: how the stations look to a front. */
function explainer(
  survey: Survey,
  sighting: Sighting,
  { launch, quantity }: Pick<LatticeCase, 'launch' | 'quantity'>,
  train: EchoTrain,
): (fault?: LatticeFault) => number {
  const { paths, lines, faultCase } = survey;
  const { rateHz } = sighting.waveform;
  const lattice = new Lattice(survey, sighting.monitor);
  const common = { launch, quantity, spanS: train.spanSamples / rateHz };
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
  const heard = JSON.stringify([scenes, train, survey.groundDisperses, sighting.monitor.name]);
  const matches = matchesOf(sighting.aerial, paths, heard);
  return (fault) => {
    const key = fault ? `${fault.line.name} ${fault.offsetM} ${fault.depth} ${fault.singlePhase}` : '';
    const match =
      matches.get(key) ??
      Math.max(
        ...scenes.map((scene) => explainedShare(train, lattice.fronts({ ...scene, fault }), rateHz, slackSamples)),
      );
    matches.set(key, match);
    return match;
  };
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
