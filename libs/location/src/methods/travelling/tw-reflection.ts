// Type A. The fault's own wave bounces between the monitor's bus and the fault: x = v (t2 - t1) / 2. The work is in
// telling that echo from the others, by the topology, the ground mode's delay and the impedance estimate.
import { sum } from '#numerics';
import type { LocationMethod, Skipped } from '../method.js';
import { findConsensus } from './consensus.js';
import { type EchoFinding, echoFindingOf } from './echo-finding.js';
import { type EchoSearch, searchEchoes } from './echo-search.js';
import { type Survey, atBusOf, surveyOf } from './survey.js';
import { edgesOfModel } from './suspects.js';
import { entryBus, lobesOf } from './timing-finding.js';
import { delayTimings } from './timings.js';
import type { Lobe } from '../../lobes.js';
import { type Sighting, clearestStep, headingOf } from './sighting.js';

/** The other monitor may have missed the echo that matters. */
const LEAST_SUPPORT = 0.05;

export const twReflection: LocationMethod = {
  name: 'tw-reflection',
  locate(faultCase) {
    const whole = surveyOf(faultCase);
    if ('skipped' in whole) return whole;
    const survey = atBusOf(whole, whole.sightings[0]);
    const consensus = findConsensus(survey, delayTimings(survey), edgesOfModel(survey));
    if ('skipped' in consensus) return locateByReflection(survey, survey.sightings[0]);
    const entry = entryBus(consensus);
    if (entry !== undefined) return { skipped: `the waves began at or behind bus ${entry}` };
    const facing = survey.sightings.find((sighting) => headingOf(sighting) === 'from-line');
    return locateByReflection(survey, facing ?? survey.sightings[0], lobesOf(consensus));
  },
};

/** @param witness A monitor at another bus, whose echoes help to choose. */
export function locateByReflection(
  survey: Survey,
  sighting: Sighting,
  expected?: readonly Lobe[],
  witness?: Sighting,
): EchoFinding | Skipped {
  const search = searchEchoes(survey, sighting, 'fault', clearestStep(sighting), expected);
  if ('skipped' in search) return search;
  const second = witness && searchEchoes(survey, witness, 'fault', clearestStep(witness), expected);
  return echoFindingOf(survey, sighting, second && 'lobes' in second ? seconded(search, second) : search);
}

/** Both monitors hear the waves that bounce within a tap, while the trunk's echoes reach each at other times. */
function seconded(search: EchoSearch, second: EchoSearch): EchoSearch {
  const unseen = ({ lobes }: EchoSearch): number => 1 - sum(lobes.map(({ probability }) => probability));
  const support = (lobe: Lobe): number => {
    const isNear = ({ line, offsetM, spreadM }: Lobe): boolean =>
      line === lobe.line && Math.abs(offsetM - lobe.offsetM) < 2 * Math.hypot(spreadM, lobe.spreadM);
    return Math.max(LEAST_SUPPORT, ...second.lobes.filter(isNear).map(({ probability }) => probability));
  };
  const weights = search.lobes.map((lobe) => lobe.probability * support(lobe));
  const total = sum(weights) + unseen(search) * Math.max(LEAST_SUPPORT, unseen(second));
  const lobes = search.lobes.map((lobe, k) => ({ ...lobe, probability: weights[k] / total }));
  return { ...search, lobes: lobes.toSorted((a, b) => b.probability - a.probability) };
}
