// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { NotObservableError } from '#domain';
import { bestPlaceOf } from '../../posterior/finding.js';
import type { Likelihood, PlacedCandidate } from '../../posterior/likelihood.js';
import { type FaultCase, type Skipped, ifObservable, isSkipped, orSkipped, required } from '../method.js';
import { classifyClosing } from './closing.js';
import { type Consensus, findConsensus, degreesOfFreedom, probabilityOf } from './timing/consensus.js';
import { speedCheckingEchoes } from './echoes/echo-timings.js';
import { changeDurationOf } from './fronts/power-frequency.js';
import { type ArrivalSet, busCount, earliest } from './fronts/arrival-set.js';
import { edgesOfModel, switchedBuses } from './timing/origin-hypotheses.js';
import { clockWarnings, entryBus, placesOf, timingLikelihood } from './timing/timing-likelihood.js';
import { type Timing, arrivalTimings, delayTimings } from './timing/timings.js';
import { locateByReflection } from './tw-reflection.js';
import type { BurstClassification } from './classification.js';

/** An answer this sure has no need of the echoes to choose its branch. */
const SURE = 0.9;
const LEAST_ECHO_PROBABILITY = 0.5;

export function classifyBursts(arrivalSet: ArrivalSet): BurstClassification {
  const timings = allTimings(arrivalSet);
  const consensus = orSkipped(() => findConsensus(arrivalSet, timings, edgesOfModel(arrivalSet)));
  const entry = isSkipped(consensus) ? undefined : entryBus(consensus);
  const closing = classifyClosing(arrivalSet);
  if (closing) return closing;
  const switching = isKnownFault(arrivalSet.faultCase) ? undefined : classifySwitching(arrivalSet, timings);
  if (switching) return switching;
  if (entry !== undefined) {
    const hasSigns = arrivalSet.arrivals.some(({ current }) => current);
    const caveat = hasSigns
      ? ''
      : '; with no currents to show their direction, a fault close to that bus cannot be ruled out';
    return { kind: 'upstream', reason: `the fault is external: its waves came in through bus ${entry}${caveat}` };
  }
  return { kind: 'fault', answer: orSkipped(() => bestAnswer(arrivalSet, consensus)) };
}

function allTimings(arrivalSet: ArrivalSet): Timing[] {
  const arrivalTimes = arrivalTimings(arrivalSet);
  return [
    ...(busCount(arrivalTimes.map((timing) => timing.arrival)) > 1 ? arrivalTimes : []),
    ...delayTimings(arrivalSet),
  ];
}

function isKnownFault({ waveforms, phasors }: FaultCase): boolean {
  return [...waveforms, ...phasors].some((capture) => capture.disturbance.nature === 'fault');
}

function classifySwitching(arrivalSet: ArrivalSet, timings: readonly Timing[]): BurstClassification | undefined {
  const changeDuration = changeDurationOf(arrivalSet);
  if (changeDuration === 'lasting') return undefined;
  const switched = switchedBuses(arrivalSet);
  const consensus =
    switched.length > 0 && degreesOfFreedom(timings) > 0
      ? ifObservable(() => findConsensus(arrivalSet, timings, [...switched, ...edgesOfModel(arrivalSet)]))
      : undefined;
  if (consensus && probabilityOf(consensus, 'capacitor') + probabilityOf(consensus, 'switch') > 0.5) {
    const origin = consensus.origins.find(({ kind }) => kind === 'capacitor' || kind === 'switch');
    if (origin && origin.kind !== 'line') {
      const caveat = changeDuration
        ? ''
        : '; the bursts cannot show whether fault current followed, so check for a trip';
      const reason = `the waves began at the ${origin.kind} on bus ${origin.bus}${caveat}`;
      return { kind: 'switching', cause: origin.kind === 'capacitor' ? 'capacitor' : 'breaker', reason };
    }
  }
  return (
    changeDuration && {
      kind: 'switching',
      cause: 'transient',
      reason: 'the waves left no change at power frequency, so no fault followed',
    }
  );
}

function bestAnswer(arrivalSet: ArrivalSet, found: Consensus | Skipped): Likelihood {
  const first = earliest(arrivalSet);
  if (isSkipped(found)) {
    const echoed = ifObservable(() => locateByReflection(arrivalSet, first)) ?? required<Likelihood>(found);
    return {
      ...echoed,
      warnings: [...(echoed.warnings ?? []), `One end only was used, since ${found.skipped}.`],
      basis: ['tw-reflection'],
    };
  }
  const consensus = withCheckedSpeed(arrivalSet, found);
  const kinds = new Set(consensus.kept.map((timing) => timing.kind));
  const basis = Object.entries({ arrival: 'tw-arrival', delay: 'tw-modal', echo: 'tw-reflection' })
    .filter(([kind]) => kinds.has(kind as Timing['kind']))
    .map(([, method]) => method);
  const placeOf = (likelihood: Likelihood): PlacedCandidate => bestPlaceOf(likelihood, arrivalSet.faultCase.topology);
  const timed = kinds.size > 0 ? ifObservable(() => timingLikelihood(arrivalSet, consensus)) : undefined;
  if (timed && kinds.has('arrival') && placeOf(timed).probability >= SURE && placesOf(consensus)[0].sigmaM < Infinity)
    return { ...timed, basis };
  const second = arrivalSet.arrivals.find(({ monitor }) => monitor.bus !== first.monitor.bus);
  const echoed = ifObservable(() => locateByReflection(arrivalSet, first, placesOf(consensus), second));
  if (echoed && (!timed || isSharper(placeOf(echoed), placeOf(timed)))) {
    const warnings = [...clockWarnings(arrivalSet, consensus), ...(echoed.warnings ?? [])];
    return { ...echoed, warnings, basis: [...new Set([...basis, 'tw-reflection'])] };
  }
  if (timed) return { ...timed, basis };
  throw new NotObservableError(`needs a second monitor, a ground-mode front or a clear echo at ${first.monitor.name}`);
}

function withCheckedSpeed(arrivalSet: ArrivalSet, consensus: Consensus): Consensus {
  const [best] = placesOf(consensus);
  const twoEnded = degreesOfFreedom(consensus.kept.filter((timing) => timing.kind === 'arrival')) > 0;
  const echoes = twoEnded && best.sigmaM < Infinity ? speedCheckingEchoes(arrivalSet, best) : [];
  if (echoes.length === 0) return consensus;
  const checked = ifObservable(() =>
    findConsensus(arrivalSet, [...consensus.kept, ...echoes], edgesOfModel(arrivalSet)),
  );
  return !checked || checked.rejections[0].length > 0 ? consensus : { ...checked, rejections: consensus.rejections };
}

function isSharper(echoed: PlacedCandidate, timed: PlacedCandidate): boolean {
  const widthM = ({ intervalM: [lowM, highM] }: PlacedCandidate): number => highM - lowM;
  if (echoed.probability > timed.probability + 0.1) return true;
  return (
    echoed.probability >= Math.min(LEAST_ECHO_PROBABILITY, timed.probability) && widthM(echoed) < widthM(timed) / 2
  );
}
