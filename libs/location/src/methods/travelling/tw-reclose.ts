// Type E. A breaker that closes sends a wave down the dead line, and a permanent fault sends it back:
// x = v (t2 - t1) / 2. The echoes that the healthy line would give are no evidence of a fault.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { NotObservableError, PHASE_LETTERS } from '#domain';
import { leastBy } from '#numerics';
import { type Skipped, defineMethod, isSkipped, orSkipped, required } from '../method.js';
import { type EchoLikelihood, echoLikelihood } from './echoes/echo-likelihood.js';
import { searchEchoes } from './echoes/echo-search.js';
import { type Arrival, type Step, phaseSteps } from './fronts/arrival.js';
import { wasIdle } from './fronts/power-frequency.js';
import { type ArrivalSet, atBusOf, earliest, arrivalSetOf } from './fronts/arrival-set.js';
import { fitTimings } from './timing/timing-fit.js';
import { arrivalTimings } from './timing/timings.js';

/** The line echoes as it would with no fault. */
export interface Healthy extends Skipped {
  explained: number;
}

const MOST_MISFIT_PER_ARRIVAL = 9;
const LEAST_HEALTHY_MATCH = 0.5;
/** A fault has two more freedoms than the healthy line, so it must match better by this much. */
export const FAULT_MARGIN = 0.1;
const LEAST_TESTED_FRACTION = 0.15;

export const twReclose = defineMethod('tw-reclose', (faultCase) => {
  const arrivalSet = arrivalSetOf(faultCase);
  const closing = closingOf(arrivalSet);
  if (!closing) throw new NotObservableError('needs the wave of a breaker closing onto a dead line');
  return required<EchoLikelihood>(locateByReclose(arrivalSet, closing));
});

/**
 * The arrival, if any, whose front may be that of its own breaker closing: no current flowed before it, and the other
 * monitors saw it as if it began there. Its direction is no guide, since a voltage taken on the bus dips as for a fault.
 */
export function closingOf(arrivalSet: ArrivalSet): Arrival | undefined {
  const closing = atBusOf(arrivalSet, earliest(arrivalSet)).arrivals.find(wasIdle);
  if (!closing) return undefined;
  const arrivalTimes = arrivalTimings(arrivalSet);
  return fitTimings(arrivalSet, arrivalTimes, closing.monitor).misfit <= MOST_MISFIT_PER_ARRIVAL * arrivalTimes.length
    ? closing
    : undefined;
}

/** A voltage taken on the bus dips as the line's rises, so only the current shows the launch as it is. */
export function locateByReclose(arrivalSet: ArrivalSet, closing: Arrival): EchoLikelihood | Healthy | Skipped {
  const whole = locateAlong(arrivalSet, closing, closing.current);
  if (!isSkipped(whole) || !closing.current) return whole;
  // A phase that closed near its voltage's zero is a small part of the wave, and its fault's echo a smaller one still.
  const found = phaseSteps(closing.current)
    .map((step) => locateAlong(arrivalSet, closing, step))
    .filter((result): result is EchoLikelihood => !isSkipped(result));
  return leastBy(found, ({ explained }) => -explained) ?? withUntestedPhase(whole, closing.current);
}

function withUntestedPhase(result: Healthy | Skipped, { phases, heights }: Step): Healthy | Skipped {
  const weak = phases.findIndex((height) => Math.abs(height) < LEAST_TESTED_FRACTION * Math.hypot(...phases));
  if (weak < 0 || heights.length < 3 || !('explained' in result)) return result;
  return {
    ...result,
    skipped: `${result.skipped}, but the wave on phase ${PHASE_LETTERS[weak]} was too weak to rule a fault out`,
  };
}

function locateAlong(
  arrivalSet: ArrivalSet,
  closing: Arrival,
  step: Step | undefined,
): EchoLikelihood | Healthy | Skipped {
  const search = orSkipped(() => searchEchoes(arrivalSet, closing, 'breaker', step));
  if (isSkipped(search)) return search;
  const ifFaulted = Math.max(0, ...search.places.map((place) => place.explained));
  if (search.explainedIfHealthy >= Math.max(LEAST_HEALTHY_MATCH, ifFaulted - FAULT_MARGIN)) {
    return {
      explained: search.explainedIfHealthy,
      skipped: `the echoes at ${closing.monitor.name} are those of the healthy line`,
    };
  }
  return orSkipped(() => echoLikelihood({ ...arrivalSet, arrivals: [closing] }, closing, search));
}
