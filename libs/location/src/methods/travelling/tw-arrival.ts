// Type D. A wave that begins at t0 reaches monitor m at t0 + T(place, m), T being the time of the quickest way.
// On one line this is x = (L + v (tS - tR)) / 2; on a graph every line is tried.
import type { LocationMethod } from '../method.js';
import { busCount, surveyOf } from './survey.js';
import { locateByTimings } from './timing-finding.js';
import { arrivalTimings } from './timings.js';

export const twArrival: LocationMethod = {
  name: 'tw-arrival',
  locate(faultCase) {
    const survey = surveyOf(faultCase);
    if ('skipped' in survey) return survey;
    const timings = arrivalTimings(survey);
    if (busCount(timings.map((timing) => timing.sighting)) < 2) {
      return { skipped: 'needs wavefronts from synchronised monitors at two buses' };
    }
    return locateByTimings(survey, timings);
  },
};
