// Type A. The fault's own wave bounces between the monitor's bus and the fault: x = v (t2 - t1) / 2. The work is in
// telling that echo from the others, by the topology, the ground mode's delay and the impedance estimate.
import { NotObservableError } from '#domain';
import { sum } from '#numerics';
import { defineMethod, ifObservable } from '../method.js';
import { findConsensus } from './timing/consensus.js';
import { type EchoLikelihood, echoLikelihood } from './echoes/echo-likelihood.js';
import { type EchoSearch, searchEchoes } from './echoes/echo-search.js';
import { type ArrivalSet, atBusOf, arrivalSetOf } from './fronts/arrival-set.js';
import { edgesOfModel } from './timing/origin-hypotheses.js';
import { entryBus, placesOf } from './timing/timing-likelihood.js';
import { delayTimings } from './timing/timings.js';
import type { WeighedPlace } from '../../posterior/likelihood.js';
import { type Arrival, clearestStep, directionOf } from './fronts/arrival.js';

/** The other monitor may have missed the echo that matters. */
const LEAST_SUPPORT = 0.05;

export const twReflection = defineMethod('tw-reflection', (faultCase) => {
  const whole = arrivalSetOf(faultCase);
  const arrivalSet = atBusOf(whole, whole.arrivals[0]);
  const consensus = ifObservable(() => findConsensus(arrivalSet, delayTimings(arrivalSet), edgesOfModel(arrivalSet)));
  if (!consensus) return locateByReflection(arrivalSet, arrivalSet.arrivals[0]);
  const entry = entryBus(consensus);
  if (entry !== undefined) throw new NotObservableError(`the waves began at or behind bus ${entry}`);
  const facing = arrivalSet.arrivals.find((arrival) => directionOf(arrival) === 'from-line');
  return locateByReflection(arrivalSet, facing ?? arrivalSet.arrivals[0], placesOf(consensus));
});

/** @param second A monitor at another bus, whose echoes help to choose. */
export function locateByReflection(
  arrivalSet: ArrivalSet,
  arrival: Arrival,
  expected?: readonly WeighedPlace[],
  second?: Arrival,
): EchoLikelihood {
  const search = searchEchoes(arrivalSet, arrival, 'fault', clearestStep(arrival), expected);
  const other = second && ifObservable(() => searchEchoes(arrivalSet, second, 'fault', clearestStep(second), expected));
  return echoLikelihood(arrivalSet, arrival, other ? withSecondMonitor(search, other) : search, expected);
}

/** Both monitors hear the waves that bounce within a tap, while the trunk's echoes reach each at other times. */
function withSecondMonitor(search: EchoSearch, other: EchoSearch): EchoSearch {
  const unseen = ({ places }: EchoSearch): number => 1 - sum(places.map(({ probability }) => probability));
  const support = (place: WeighedPlace): number => {
    const isNear = ({ line, offsetM, sigmaM }: WeighedPlace): boolean =>
      line === place.line && Math.abs(offsetM - place.offsetM) < 2 * Math.hypot(sigmaM, place.sigmaM);
    return Math.max(LEAST_SUPPORT, ...other.places.filter(isNear).map(({ probability }) => probability));
  };
  const weights = search.places.map((place) => place.probability * support(place));
  const total = sum(weights) + unseen(search) * Math.max(LEAST_SUPPORT, unseen(other));
  const places = search.places.map((place, k) => ({ ...place, probability: weights[k] / total }));
  return { ...search, places: places.toSorted((a, b) => b.probability - a.probability) };
}
