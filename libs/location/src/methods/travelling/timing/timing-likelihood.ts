import { NotObservableError, type WavefrontPick } from '#domain';
import { ambiguityWarnings } from '../../../posterior/ambiguity.js';
import { bestPlaceOf } from '../../../posterior/finding.js';
import { type Likelihood, type WeighedPlace, mixtureOf } from '../../../posterior/likelihood.js';
import { type Consensus, findConsensus, probabilityOf } from './consensus.js';
import { type ArrivalSet, wavefrontsOf } from '../fronts/arrival-set.js';
import { edgesOfModel } from './origin-hypotheses.js';
import type { Timing } from './timings.js';

export function locateByTimings(arrivalSet: ArrivalSet, timings: readonly Timing[]): Likelihood {
  return timingLikelihood(arrivalSet, findConsensus(arrivalSet, timings, edgesOfModel(arrivalSet)));
}

export function placesOf({ origins }: Consensus): WeighedPlace[] {
  return origins.filter((origin) => origin.kind === 'line');
}

/** The bus through which the waves came in, when they more likely began beyond the model than on its lines. */
export function entryBus(consensus: Consensus): string | undefined {
  if (probabilityOf(consensus, 'outside') <= probabilityOf(consensus, 'line')) return undefined;
  return consensus.origins.find((origin) => origin.kind !== 'line')?.bus;
}

export function timingLikelihood(arrivalSet: ArrivalSet, consensus: Consensus): Likelihood {
  const entry = entryBus(consensus);
  if (entry !== undefined)
    throw new NotObservableError(`the fault is external: its waves came in through bus ${entry}`);
  const likelihood = mixtureOf(placesOf(consensus));
  const start = arrivalSet.paths.startAt(bestPlaceOf(likelihood, arrivalSet.faultCase.topology));
  return {
    ...likelihood,
    warnings: [...arrivalSet.warnings, ...clockWarnings(arrivalSet, consensus)],
    warningsFor: (candidates) => ambiguityWarnings(likelihood, candidates, arrivalSet.faultCase.topology),
    diagnostics: { wavefronts: wavefrontsOf(arrivalSet, start).map((pick) => withRejection(pick, consensus)) },
  };
}

function withRejection(pick: WavefrontPick, { rejections }: Consensus): WavefrontPick {
  const kind = pick.wave === 'aerial' ? 'arrival' : 'delay';
  const rejected = rejections[0].some(
    (timing) => timing.kind === kind && timing.arrival.monitor.name === pick.monitorId,
  );
  if (!rejected) return pick;
  return {
    ...pick,
    rejected: kind === 'arrival' ? 'its clock disagrees with the other evidence' : 'its delay fits no place',
  };
}

export function clockWarnings({ arrivals }: ArrivalSet, { rejections }: Consensus): string[] {
  const namesOf = (timings: Timing[], kind: Timing['kind']): string[] => [
    ...new Set(timings.filter((timing) => timing.kind === kind).map((timing) => timing.arrival.monitor.name)),
  ];
  const suspected = namesOf(rejections.flat(), 'arrival');
  const certain = suspected.filter((name) => rejections.every((timings) => namesOf(timings, 'arrival').includes(name)));
  const possible = suspected.filter((name) => !certain.includes(name));
  const delays = namesOf(rejections[0], 'delay');
  const free = arrivals.length > 1 ? arrivals.filter((arrival) => !arrival.waveform.synchronised) : [];
  return [
    ...free.map(({ monitor }) => `The clock of ${monitor.name} is not synchronised, so its arrival time was left out.`),
    ...certain.map(
      (name) => `The clock of ${name} disagrees with the other monitors, so its arrival time was left out.`,
    ),
    ...(possible.length > 0
      ? [`The clock of ${possible.join(' or ')} seems wrong, but the arrivals do not settle it.`]
      : []),
    ...(delays.length > 0 ? [`The ground mode's delay at ${delays.join(', ')} fits no place and was left out.`] : []),
  ];
}
