// Type D. A wave that begins at t0 reaches monitor m at t0 + T(place, m), T being the time of the quickest way.
// On one line this is x = (L + v (tS - tR)) / 2; on a graph every line is tried.
import { NotObservableError } from '#domain';
import { defineMethod } from '../method.js';
import { busCount, arrivalSetOf } from './fronts/arrival-set.js';
import { locateByTimings } from './timing/timing-likelihood.js';
import { arrivalTimings } from './timing/timings.js';

export const twArrival = defineMethod('tw-arrival', (faultCase) => {
  const arrivalSet = arrivalSetOf(faultCase);
  const timings = arrivalTimings(arrivalSet);
  if (busCount(timings.map((timing) => timing.arrival)) < 2) {
    throw new NotObservableError('needs wavefronts from synchronised monitors at two buses');
  }
  return locateByTimings(arrivalSet, timings);
});
