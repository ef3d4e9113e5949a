// One end. Any recorded echo may be the fault's, the far end's or a junction's. Each reading of each echo gives a trial
// place; the lattice of that place predicts the whole train, and the place whose train matches the record wins.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { NotObservableError, faultedPhases } from '#domain';
import { sum } from '#numerics';
import { type EchoTrain, atOnsets, findEchoes } from '#signal';
import type { WeighedPlace } from '../../../posterior/likelihood.js';
import { typeOfBursts } from '../fronts/burst-type.js';
import { echoMatcher, delaySigmaOf, averaged } from './echo-matcher.js';
import { type EchoHypothesis, plausibleS, priorOf, echoHypotheses } from './echo-hypotheses.js';
import type { LatticeCase } from './lattice.js';
import { type Arrival, type Step, alongStep, clearestStep } from '../fronts/arrival.js';
import type { ArrivalSet } from '../fronts/arrival-set.js';

export interface EchoPlace extends EchoHypothesis {
  explained: number;
}

export interface EchoSearch {
  /** Most probable first. */
  places: EchoPlace[];
  /** The fraction of the echoes that the network would give with no fault on it. */
  explainedIfHealthy: number;
}

const MARGIN_SAMPLES = 1024;
const MOST_ECHOES = 12;
const MOST_HYPOTHESES = 32;
const MOST_WITH_UNLIKELY = 12;
/** Most faults are a short circuit to a wave. The last is some 500 ohms on an overhead line, or 50 on a cable. */
const FAULT_DEPTHS = [
  { depth: 0.95, prior: 0.55 },
  { depth: 0.7, prior: 0.38 },
  { depth: 0.25, prior: 0.07 },
];
/** A place this far behind the best at a middling depth is tried at no other. */
const HOPELESS_FRACTION = 0.005;
/** Few of the places that the other evidence speaks against this strongly are tried. */
const UNLIKELY_FRACTION = 0.02;
/** The odds that the fault left no echo in the record, so that all of them are strays. */
const UNSEEN_ODDS = 0.1;

export function echoesOf(
  arrivalSet: ArrivalSet,
  arrival: Arrival,
  step = clearestStep(arrival),
): EchoTrain | undefined {
  const traced = step && echoTrace(arrivalSet, arrival, step);
  return traced && findEchoes(traced.trace, traced.first, traced.spanSamples);
}

function echoTrace(
  { paths }: ArrivalSet,
  { aerial, monitor, waveform }: Arrival,
  step: Step,
): { trace: Float64Array; first: Arrival['aerial']; spanSamples: number } {
  const spanSamples = 2.1 * paths.farthestS(monitor.bus, 'aerial') * waveform.rateHz + 8 * step.riseSamples;
  const from = Math.max(0, Math.floor(aerial.index) - MARGIN_SAMPLES);
  const trace = alongStep(step, from, Math.ceil(aerial.index + spanSamples) + MARGIN_SAMPLES);
  return { trace, first: { ...aerial, index: aerial.index - from, riseSamples: step.riseSamples }, spanSamples };
}

/**
 * @param step The quantity and the direction in which to listen.
 * @param expected Where the other travelling-wave evidence puts the fault, if anywhere.
 */
export function searchEchoes(
  arrivalSet: ArrivalSet,
  arrival: Arrival,
  launch: LatticeCase['launch'],
  step: Step | undefined,
  expected?: readonly WeighedPlace[],
): EchoSearch {
  const train = step && timedTrain(arrivalSet, arrival, step);
  if (!train || train.echoes.length === 0)
    throw new NotObservableError(`no echo stands out from the noise at ${arrival.monitor.name}`);
  return weighHypotheses(arrivalSet, arrival, { launch, step }, train, expected);
}

// The classification, the method and the best answer all use the same front, and timing its echoes is costly.
const trainsByStep = new WeakMap<Step, { paths: ArrivalSet['paths']; train: EchoTrain }>();

function timedTrain(arrivalSet: ArrivalSet, arrival: Arrival, step: Step): EchoTrain | undefined {
  const kept = trainsByStep.get(step);
  if (kept?.paths === arrivalSet.paths) return kept.train;
  const { trace, first, spanSamples } = echoTrace(arrivalSet, arrival, step);
  const whole = findEchoes(trace, first, spanSamples);
  if (!whole) return undefined;
  const chosen = firstOf(strongest(whole), MOST_ECHOES);
  const train = { ...chosen, echoes: atOnsets(trace, first, chosen.echoes) };
  trainsByStep.set(step, { paths: arrivalSet.paths, train });
  return train;
}

function weighHypotheses(
  arrivalSet: ArrivalSet,
  arrival: Arrival,
  { launch, step }: { launch: LatticeCase['launch']; step: Step },
  train: EchoTrain,
  expected: readonly WeighedPlace[] | undefined,
): EchoSearch {
  const explain = echoMatcher(arrivalSet, arrival, { launch, quantity: step.quantity.name }, train);
  const singlePhases = launch === 'fault' ? singlePhaseReadings(arrivalSet) : [true, false];
  const ranked = echoHypotheses(arrivalSet, arrival, launch, train)
    .map((hypothesis) => ({ ...hypothesis, probability: priorOf(hypothesis, arrivalSet, expected) }))
    .sort((a, b) => b.probability - a.probability || Math.abs(b.echo.height) - Math.abs(a.echo.height));
  const isLikely = (hypothesis: EchoHypothesis): boolean =>
    hypothesis.probability > UNLIKELY_FRACTION * ranked[0].probability;
  const hypotheses = ranked.filter(
    (hypothesis, rank) => rank < (isLikely(hypothesis) ? MOST_HYPOTHESES : MOST_WITH_UNLIKELY),
  );

  // A trial place's prior is the fraction of the places allowed by the other evidence whose echo would come at about
  // the same time.
  const delaySigmaAt = delaySigmaOf(arrivalSet, train);
  const allSamples = plausibleS(arrivalSet, expected) * arrival.waveform.rateHz;
  const weigh = (hypothesis: EchoHypothesis, depths: typeof FAULT_DEPTHS): EchoPlace => {
    const { explained, odds } = averaged(
      depths.flatMap(({ depth, prior }) =>
        singlePhases.map((singlePhase) => ({ ...explain({ ...hypothesis, depth, singlePhase }), prior })),
      ),
    );
    const fraction = Math.min(1, (Math.sqrt(2 * Math.PI) * delaySigmaAt(hypothesis.echo.delaySamples)) / allSamples);
    return { ...hypothesis, explained, probability: hypothesis.probability * fraction * odds };
  };
  const rough = hypotheses.map((hypothesis) => weigh(hypothesis, [FAULT_DEPTHS[1]]));
  const least = HOPELESS_FRACTION * Math.max(...rough.map((place) => place.probability));
  const places = rough.map((place, k) => (place.probability >= least ? weigh(hypotheses[k], FAULT_DEPTHS) : place));
  const total = UNSEEN_ODDS + sum(places.map((place) => place.probability));
  for (const place of places) place.probability /= total;
  return {
    places: places.sort((a, b) => b.probability - a.probability),
    explainedIfHealthy: launch === 'breaker' ? explain().explained : 0,
  };
}

/** Whether the fault is of one phase. Without a ground front, one of three phases may start just like it. */
function singlePhaseReadings(arrivalSet: ArrivalSet): boolean[] {
  const type = arrivalSet.faultCase.type ?? typeOfBursts(arrivalSet);
  if (type && faultedPhases(type).length > 1) return [false];
  return arrivalSet.faultCase.waveforms.length > 0 || arrivalSet.arrivals.some(({ ground }) => ground)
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
