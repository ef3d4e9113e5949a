// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { NotObservableError } from '#domain';
import { sum } from '#numerics';
import { ambiguityWarnings } from '../../../posterior/ambiguity.js';
import {
  type Likelihood,
  type WeighedPlace,
  areaOf,
  likeliestOffsetM,
  mixtureOf,
} from '../../../posterior/likelihood.js';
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
/** How often the echoes were misread at high odds, in 32 simulated faults on a mesh with two monitors: once. */
const MISREAD = 0.04;
/** Left free around each echo's place, so that the remainder is listed apart from it: standard deviations, and metres. */
const CLEARANCE = { sigmas: 5, m: 60 };

export function echoLikelihood(
  arrivalSet: ArrivalSet,
  arrival: Arrival,
  { places }: EchoSearch,
  expected: readonly WeighedPlace[] = [],
): EchoLikelihood {
  const [best] = places;
  if (!best || (best.explained < LEAST_EXPLAINED && best.probability < LIKELY))
    throw new NotObservableError(`no place accounts for the echoes at ${arrival.monitor.name}`);
  const likelihood = mixtureOf(withRemainder(places, expected));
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

/** What the echoes leave of the probability stays where the timings alone allow the fault, so that it is still listed. */
function withRemainder(echoed: readonly WeighedPlace[], expected: readonly WeighedPlace[]): WeighedPlace[] {
  const places = echoed.map((place) => ({ ...place, probability: (1 - MISREAD) * place.probability }));
  const remainder = 1 - sum(places.map(({ probability }) => probability));
  const listed = places.filter(({ probability }) => probability > MISREAD);
  const area = (place: WeighedPlace): number => areaOf({ ...place, logLikelihood: 0 });
  const rest = expected.flatMap((whole) => {
    let parts = [whole.boundsM];
    for (const { offsetM, sigmaM } of listed.filter(({ line }) => line === whole.line)) {
      const clearM = CLEARANCE.sigmas * sigmaM + CLEARANCE.m;
      parts = parts.flatMap(([fromM, toM]): [number, number][] => [
        [fromM, Math.min(toM, offsetM - clearM)],
        [Math.max(fromM, offsetM + clearM), toM],
      ]);
    }
    return parts
      .filter(([fromM, toM]) => toM > fromM)
      .map((boundsM) => {
        const part = { ...whole, boundsM };
        const fall = ((likeliestOffsetM(part) - whole.offsetM) / whole.sigmaM) ** 2 / 2;
        return { ...part, probability: (remainder * whole.probability * Math.exp(-fall) * area(part)) / area(whole) };
      });
  });
  return [...places, ...rest];
}
