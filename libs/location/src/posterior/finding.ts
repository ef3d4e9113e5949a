import { NotObservableError, type Place } from '#domain';
import type { Topology } from '#network';
import { sum } from '#numerics';
import { type Finding, ifObservable } from '../methods/method.js';
import { candidatesOf } from './candidates.js';
import { type Weighting, posteriorOf, probabilityOf } from './cells.js';
import type { Likelihood, PlacedCandidate } from './likelihood.js';

export interface PlacedFinding extends Finding, Pick<Likelihood, 'operatingState' | 'fittedErrors'> {
  candidates: PlacedCandidate[];
}

export interface FindingOptions {
  weighting?: Weighting;
  /** Lists the places that the reports point to, when they outweigh every method. */
  reportsMayOverrule?: boolean;
  mostCandidates?: number;
}

/** A method is confident if its probability of a blunder is below this. The methods' usual figures reach 0.02. */
const CONFIDENT_BLUNDER = 0.05;
const MOST_FROM_REPORTS = 3;

/** The one stage that turns likelihoods into places, intervals and probabilities. Their errors must be independent. */
export function findingOf(
  likelihoods: readonly Likelihood[],
  topology: Topology,
  { weighting, reportsMayOverrule, mostCandidates }: FindingOptions = {},
): PlacedFinding {
  const { cells, unexplained, unexplainedByMethods, agreement } = posteriorOf(likelihoods, topology, weighting);
  const says = (likelihood: Likelihood): string =>
    `${likelihood.basis?.join(' and ')} (${bestPlaceOf(likelihood, topology).distanceM.toFixed(0)} m)`;
  const warnings = likelihoods.flatMap((likelihood) => likelihood.warnings ?? []);
  if (likelihoods.length > 1 && agreement < 0.5)
    warnings.push(`${likelihoods.map(says).join(' and ')} disagree by more than their intervals allow`);

  const found = candidatesOf(cells, {
    topology,
    mostCandidates,
    reportsPeak: likelihoods.every(({ reportsPeak }) => reportsPeak),
    sharedErrorM: (place: Place) => Math.min(...likelihoods.map(({ sharedErrorM }) => sharedErrorM?.(place) ?? 0)),
  });
  if (weighting && reportsMayOverrule && unexplained > 0.5 && unexplainedByMethods < CONFIDENT_BLUNDER) {
    const scale = unexplained / probabilityOf(weighting.cells);
    const reported = weighting.cells.map((cell) => ({ ...cell, probability: scale * cell.probability }));
    found.push(...candidatesOf(reported, { topology, mostCandidates: MOST_FROM_REPORTS }));
    found.sort((a, b) => b.candidate.probability - a.candidate.probability);
    warnings.push(`the reports contradict ${likelihoods.map(says).join(' and ')}, and outweigh it`);
  }
  const candidates = found.map(({ candidate }) => candidate);
  if (found.length === 0 || !Number.isFinite(sum(candidates.map((one) => one.distanceM + one.probability))))
    throw new NotObservableError('its equations point to no place on the feeder');
  return {
    candidates,
    resistanceOhm: found[0].cell.pieces.find(({ resistanceOhm }) => resistanceOhm !== undefined)?.resistanceOhm,
    operatingState: likelihoods.find(({ operatingState }) => operatingState)?.operatingState,
    fittedErrors: likelihoods.find(({ fittedErrors }) => fittedErrors)?.fittedErrors,
    arcVolts: likelihoods.find(({ arcVolts }) => arcVolts !== undefined)?.arcVolts,
    energyJ: likelihoods.find(({ energyJ }) => energyJ !== undefined)?.energyJ,
    energySpanS: likelihoods.find(({ energyJ }) => energyJ !== undefined)?.energySpanS,
    warnings: [...warnings, ...likelihoods.flatMap(({ warningsFor }) => warningsFor?.(candidates) ?? [])],
    diagnostics: Object.assign({}, ...likelihoods.map(({ diagnostics }) => diagnostics)),
  };
}

/** Where one likelihood alone puts the fault. */
export function bestPlaceOf(likelihood: Likelihood, topology: Topology): PlacedCandidate {
  return findingOf([likelihood], topology, { mostCandidates: 1 }).candidates[0];
}

/** Of the interval of that place. Infinite when it gives none. */
export function widthM(likelihood: Likelihood, topology: Topology): number {
  const [lowM, highM] = ifObservable(() => bestPlaceOf(likelihood, topology))?.intervalM ?? [0, Infinity];
  return highM - lowM;
}
