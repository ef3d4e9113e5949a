import { NotObservableError } from '#domain';
import { ambiguityWarnings } from '../../../posterior/ambiguity.js';
import { type Likelihood, mixtureOf } from '../../../posterior/likelihood.js';
import type { EchoSearch } from './echo-search.js';
import { echoNoiseS } from './echo-hypotheses.js';
import type { Arrival } from '../fronts/arrival.js';
import { type ArrivalSet, pickOf, wavefrontsOf } from '../fronts/arrival-set.js';

export interface EchoLikelihood extends Likelihood {
  /** The fraction of the recorded echoes that the best place accounts for. */
  explained: number;
}

const LEAST_EXPLAINED = 0.35;
/** A station's other lines may send most of the echoes, and the fault's still be plain among them. */
const LIKELY = 0.5;

export function echoLikelihood(arrivalSet: ArrivalSet, arrival: Arrival, { places }: EchoSearch): EchoLikelihood {
  const [best] = places;
  if (!best || (best.explained < LEAST_EXPLAINED && best.probability < LIKELY))
    throw new NotObservableError(`no place accounts for the echoes at ${arrival.monitor.name}`);
  const likelihood = mixtureOf(places);
  const { aerial, waveform, monitor } = arrival;
  const reflection = pickOf(arrival, 'reflection', {
    ...aerial,
    index: aerial.index + best.echo.delaySamples,
    uncertaintySamples: echoNoiseS(arrival, best.echo) * waveform.rateHz,
  });
  const wavefronts = [
    ...wavefrontsOf(arrivalSet, best),
    { ...reflection, pathM: arrivalSet.paths.way(best, monitor.bus, 'aerial').lengthM },
  ];
  return {
    ...likelihood,
    warnings: arrivalSet.warnings,
    warningsFor: (candidates) => ambiguityWarnings(likelihood, candidates, arrivalSet.faultCase.topology),
    diagnostics: { wavefronts },
    explained: best.explained,
  };
}
