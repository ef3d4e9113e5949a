// Type A. The fault's own wave bounces between the monitor's bus and the fault: x = v (t2 - t1) / 2. The work is in
// telling that echo from the others, by the topology, the ground mode's delay and the impedance estimate.
import { sum } from '#numerics';
import type { LocationMethod, Skipped } from '../method.js';
import { findConsensus } from './timing/consensus.js';
import { type EchoFinding, echoFindingOf } from './echoes/echo-likelihood.js';
import { type EchoSearch, searchEchoes } from './echoes/echo-search.js';
import { type ArrivalSet, atBusOf, arrivalSetOf } from './fronts/arrival-set.js';
import { edgesOfModel } from './timing/origin-hypotheses.js';
import { entryBus, placesOf } from './timing/timing-likelihood.js';
import { delayTimings } from './timing/timings.js';
import type { Lobe } from '../../lobes.js';
import { type Arrival, clearestStep, directionOf } from './fronts/arrival.js';

/** The other monitor may have missed the echo that matters. */
const LEAST_SUPPORT = 0.05;

export const twReflection: LocationMethod = {
  name: 'tw-reflection',
  locate(faultCase) {
    const whole = arrivalSetOf(faultCase);
    if ('skipped' in whole) return whole;
    const arrivalSet = atBusOf(whole, whole.arrivals[0]);
    const consensus = findConsensus(arrivalSet, delayTimings(arrivalSet), edgesOfModel(arrivalSet));
    if ('skipped' in consensus) return locateByReflection(arrivalSet, arrivalSet.arrivals[0]);
    const entry = entryBus(consensus);
    if (entry !== undefined) return { skipped: `the waves began at or behind bus ${entry}` };
    const facing = arrivalSet.arrivals.find((arrival) => directionOf(arrival) === 'from-line');
    return locateByReflection(arrivalSet, facing ?? arrivalSet.arrivals[0], placesOf(consensus));
  },
};

/** @param witness A monitor at another bus, whose echoes help to choose. */
export function locateByReflection(
  arrivalSet: ArrivalSet,
  arrival: Arrival,
  expected?: readonly Lobe[],
  second?: Arrival,
): EchoFinding | Skipped {
  const search = searchEchoes(arrivalSet, arrival, 'fault', clearestStep(arrival), expected);
  if ('skipped' in search) return search;
  const other = second && searchEchoes(arrivalSet, second, 'fault', clearestStep(second), expected);
  return echoFindingOf(arrivalSet, arrival, other && 'places' in other ? withSecondMonitor(search, other) : search);
}

/** Both monitors hear the waves that bounce within a tap, while the trunk's echoes reach each at other times. */
function withSecondMonitor(search: EchoSearch, other: EchoSearch): EchoSearch {
  const unseen = ({ places }: EchoSearch): number => 1 - sum(places.map(({ probability }) => probability));
  const support = (place: Lobe): number => {
    const isNear = ({ line, offsetM, sigmaM }: Lobe): boolean =>
      line === place.line && Math.abs(offsetM - place.offsetM) < 2 * Math.hypot(sigmaM, place.sigmaM);
    return Math.max(LEAST_SUPPORT, ...other.places.filter(isNear).map(({ probability }) => probability));
  };
  const weights = search.places.map((place) => place.probability * support(place));
  const total = sum(weights) + unseen(search) * Math.max(LEAST_SUPPORT, unseen(other));
  const places = search.places.map((place, k) => ({ ...place, probability: weights[k] / total }));
  return { ...search, places: places.toSorted((a, b) => b.probability - a.probability) };
}
