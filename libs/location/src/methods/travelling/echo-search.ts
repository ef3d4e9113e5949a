// One end. Any recorded echo may be the fault's, the far end's or a junction's. Each reading of each echo gives a trial
// place; the lattice of that place predicts the whole train, and the place whose train matches the record wins.
import { faultedPhases } from '#domain';
import { sum } from '#numerics';
import { type EchoTrain, atOnsets, findEchoes } from '#signal';
import type { Lobe } from '../../lobes.js';
import type { Skipped } from '../method.js';
import { typeOfBursts } from './burst-type.js';
import { explainer, slackOf, together } from './echo-explainer.js';
import { type Trial, plausibleS, priorOf, trialsOf } from './echo-trials.js';
import type { LatticeCase } from './lattice.js';
import { type Sighting, type Step, alongStep, clearestStep } from './sighting.js';
import type { Survey } from './survey.js';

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
const MOST_TRIALS = 32;
const MOST_WITH_UNLIKELY = 12;
/** Most faults are a short circuit to a wave. The last is some 500 ohms on an overhead line, or 50 on a cable. */
const FAULT_DEPTHS = [
  { depth: 0.95, prior: 0.55 },
  { depth: 0.7, prior: 0.38 },
  { depth: 0.25, prior: 0.07 },
];
/** A place this far behind the best at a middling depth is tried at no other. */
const HOPELESS_SHARE = 0.005;
/** Few of the places that the other evidence speaks against this strongly are tried. */
const UNLIKELY_SHARE = 0.02;
/** The odds that the fault left no echo in the record, so that all of them are strays. */
const UNSEEN_ODDS = 0.1;

export function echoesOf(survey: Survey, sighting: Sighting, step = clearestStep(sighting)): EchoTrain | undefined {
  const heard = step && listen(survey, sighting, step);
  return heard && findEchoes(heard.trace, heard.first, heard.spanSamples);
}

function listen(
  { paths }: Survey,
  { aerial, monitor, waveform }: Sighting,
  step: Step,
): { trace: Float64Array; first: Sighting['aerial']; spanSamples: number } {
  const spanSamples = 2.1 * paths.farthestS(monitor.bus, 'aerial') * waveform.rateHz + 8 * aerial.riseSamples;
  const from = Math.max(0, Math.floor(aerial.index) - MARGIN_SAMPLES);
  const trace = alongStep(step, from, Math.ceil(aerial.index + spanSamples) + MARGIN_SAMPLES);
  return { trace, first: { ...aerial, index: aerial.index - from }, spanSamples };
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
  const train = step && timedTrain(survey, sighting, step);
  if (!train || train.echoes.length === 0)
    return { skipped: `no echo stands out from the noise at ${sighting.monitor.name}` };
  return weighTrials(survey, sighting, { launch, step }, train, expected);
}

// The account, the method and the best answer all listen to the same step, and timing its echoes is costly.
const trainsByStep = new WeakMap<Step, { paths: Survey['paths']; train: EchoTrain }>();

function timedTrain(survey: Survey, sighting: Sighting, step: Step): EchoTrain | undefined {
  const kept = trainsByStep.get(step);
  if (kept?.paths === survey.paths) return kept.train;
  const { trace, first, spanSamples } = listen(survey, sighting, step);
  const whole = findEchoes(trace, first, spanSamples);
  if (!whole) return undefined;
  const chosen = firstOf(strongest(whole), MOST_ECHOES);
  const train = { ...chosen, echoes: atOnsets(trace, first, chosen.echoes) };
  trainsByStep.set(step, { paths: survey.paths, train });
  return train;
}

function weighTrials(
  survey: Survey,
  sighting: Sighting,
  { launch, step }: { launch: LatticeCase['launch']; step: Step },
  train: EchoTrain,
  expected: readonly Lobe[] | undefined,
): EchoSearch {
  const explain = explainer(survey, sighting, { launch, quantity: step.quantity.name }, train);
  const singlePhases = launch === 'fault' ? singlePhaseReadings(survey) : [true, false];
  const ranked = trialsOf(survey, sighting, launch, train)
    .map((trial) => ({ ...trial, probability: priorOf(trial, survey, expected) }))
    .sort((a, b) => b.probability - a.probability || Math.abs(b.echo.height) - Math.abs(a.echo.height));
  const isLikely = (trial: Trial): boolean => trial.probability > UNLIKELY_SHARE * ranked[0].probability;
  const trials = ranked.filter((trial, rank) => rank < (isLikely(trial) ? MOST_TRIALS : MOST_WITH_UNLIKELY));

  // A trial stands for the places whose echo would be as near, out of all those that the other evidence allows.
  const slackAt = slackOf(survey, train);
  const allSamples = plausibleS(survey, expected) * sighting.waveform.rateHz;
  const weigh = (trial: Trial, depths: typeof FAULT_DEPTHS): EchoLobe => {
    const { explained, odds } = together(
      depths.flatMap(({ depth, prior }) =>
        singlePhases.map((singlePhase) => ({ ...explain({ ...trial, depth, singlePhase }), prior })),
      ),
    );
    const share = Math.min(1, (Math.sqrt(2 * Math.PI) * slackAt(trial.echo.delaySamples)) / allSamples);
    return { ...trial, explained, probability: trial.probability * share * odds };
  };
  const rough = trials.map((trial) => weigh(trial, [FAULT_DEPTHS[1]]));
  const least = HOPELESS_SHARE * Math.max(...rough.map((lobe) => lobe.probability));
  const lobes = rough.map((lobe, k) => (lobe.probability >= least ? weigh(trials[k], FAULT_DEPTHS) : lobe));
  const total = UNSEEN_ODDS + sum(lobes.map((lobe) => lobe.probability));
  for (const lobe of lobes) lobe.probability /= total;
  return {
    lobes: lobes.sort((a, b) => b.probability - a.probability),
    explainedIfHealthy: launch === 'breaker' ? explain().explained : 0,
  };
}

/** Whether the fault is of one phase. Without a ground front, one of three phases may start just like it. */
function singlePhaseReadings(survey: Survey): boolean[] {
  const type = survey.faultCase.type ?? typeOfBursts(survey);
  if (type && faultedPhases(type).length > 1) return [false];
  return survey.faultCase.waveforms.length > 0 || survey.sightings.some(({ ground }) => ground)
    ? [true]
    : [true, false];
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
