// Type A. The fault's own wave bounces between the monitor's bus and the fault: x = v (t2 - t1) / 2. The work is in
// telling that echo from the others, by the topology, the ground mode's delay and the impedance estimate.
import type { LocationMethod, Skipped } from '../method.js';
import { findConsensus } from './consensus.js';
import { type EchoFinding, echoFindingOf } from './echo-finding.js';
import { searchEchoes } from './echo-search.js';
import { type Survey, atBusOf, surveyOf } from './survey.js';
import { edgesOfModel } from './suspects.js';
import { entryBus, lobesOf } from './timing-finding.js';
import { delayTimings } from './timings.js';
import type { Lobe } from '../lobes.js';
import { type Sighting, clearestStep, headingOf } from './sighting.js';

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

export function locateByReflection(
  survey: Survey,
  sighting: Sighting,
  expected?: readonly Lobe[],
): EchoFinding | Skipped {
  const search = searchEchoes(survey, sighting, 'fault', clearestStep(sighting), expected);
  return 'skipped' in search ? search : echoFindingOf(survey, sighting, search);
}
