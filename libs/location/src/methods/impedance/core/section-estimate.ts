import { type Candidate, NotObservableError, type Place } from '#domain';
import type { Topology } from '#network';
import { clamp, sum, Z_95 } from '#numerics';
import type { Finding } from '../../method.js';
import { ancestryOf } from '../../../posterior/feeder-tree.js';
import { placeOn, type Span } from './forward-zone.js';

/** What a method makes of one span, supposing that the fault is on it. */
export interface SectionEstimate<S extends Span = Span> {
  span: S;
  /** From the span's near end. It may lie off the span. */
  estimateM: number;
  sigmaM: number;
  /** Chi-squared at the estimate, with any prior odds against the span. */
  misfit: number;
  noiseM?: number;
  resistanceOhm?: number;
  /** For an error that is not normal. */
  intervalM?: [number, number];
}

/** A spot farther than this many standard deviations from its span is no evidence for the span. */
export const MOST_DEVIATIONS = 4;
const MOST_CANDIDATES = 40;
/** Enough for an indicator's report to bring a rival to the front. */
const LEAST_ODDS = 1e-4;
/** No method here can rule out a cause that its model lacks. */
const CERTAINTY = 0.98;
const LEAST_SIGMA_M = 0.05;

/** The estimate, moved onto the span. */
export function distancePuOf({ span, estimateM }: Pick<SectionEstimate, 'span' | 'estimateM'>): number {
  return clamp(estimateM / span.section.lengthM, 0, 1);
}

export function deviationsOff(estimate: Pick<SectionEstimate, 'span' | 'estimateM' | 'sigmaM'>): number {
  return (
    Math.abs(estimate.estimateM - distancePuOf(estimate) * estimate.span.section.lengthM) /
    Math.max(estimate.sigmaM, LEAST_SIGMA_M)
  );
}

/** Chi-squared at the best place on the span itself. */
export function misfitOnSpan(estimate: SectionEstimate): number {
  return estimate.misfit + deviationsOff(estimate) ** 2;
}

interface Weighed extends Place {
  estimate: SectionEstimate;
  distanceM: number;
  intervalM: [number, number];
  /** The likelihood at its best place, against that of the best spot. */
  odds: number;
  /** The likelihood, summed along the span. */
  mass: number;
}

/** Ranks the branches. Every metre of line is as likely as any other beforehand, and spots on one path count as one. */
export function findingOf(estimates: readonly SectionEstimate[], topology: Topology): Finding {
  const ranked = estimates
    .filter((estimate) => Number.isFinite(misfitOnSpan(estimate) + estimate.sigmaM))
    .sort((a, b) => misfitOnSpan(a) - misfitOnSpan(b));
  if (ranked.length === 0) throw new NotObservableError('its equations point to no place on the feeder');
  const least = misfitOnSpan(ranked[0]);
  const weighed = ranked
    .filter((estimate) => misfitOnSpan(estimate) - least < -2 * Math.log(LEAST_ODDS))
    .map((estimate) => weigh(estimate, least, topology));

  const onOnePath = ancestryOf(topology);
  const explains = (leader: Weighed, other: Weighed): boolean => {
    const [lowM, highM] = leader.intervalM;
    return (
      Math.abs(other.distanceM - leader.distanceM) <= 1.5 * (highM - lowM) &&
      onOnePath(leader.estimate.span.section.line, other.estimate.span.section.line)
    );
  };
  const leaders: Weighed[] = [];
  for (const one of weighed) {
    if (leaders.length < MOST_CANDIDATES && !leaders.some((leader) => explains(leader, one))) leaders.push(one);
  }
  const masses = new Map(leaders.map((leader) => [leader, 0]));
  for (const one of weighed) {
    const heirs = masses.has(one) ? [one] : leaders.filter((leader) => explains(leader, one));
    // Mass on a shared stretch goes to the branches in proportion to how well each fits.
    const allOdds = sum(heirs.map(({ odds }) => odds));
    for (const heir of heirs) masses.set(heir, (masses.get(heir) ?? 0) + (one.mass * heir.odds) / allOdds);
  }
  const total = sum(weighed.map(({ mass }) => mass));
  const best = [...masses].sort(([, a], [, b]) => b - a);
  const candidates = best.map(([{ line, offsetM, distanceM, intervalM, estimate }, mass]): Candidate => {
    return { line, offsetM, distanceM, intervalM, probability: (CERTAINTY * mass) / total, noiseM: estimate.noiseM };
  });
  return { candidates, resistanceOhm: best[0][0].estimate.resistanceOhm };
}

function weigh(estimate: SectionEstimate, leastMisfit: number, topology: Topology): Weighed {
  const place = placeOn(estimate.span, distancePuOf(estimate));
  const distanceM = topology.distanceM(place);
  const sigmaM = Math.max(estimate.sigmaM, LEAST_SIGMA_M);
  const intervalM = estimate.intervalM ?? [Math.max(0, distanceM - Z_95 * sigmaM), distanceM + Z_95 * sigmaM];
  const odds = Math.exp((leastMisfit - misfitOnSpan(estimate)) / 2);
  return {
    line: place.line,
    offsetM: place.offsetM,
    estimate,
    distanceM,
    intervalM,
    odds,
    mass: odds * widthM(estimate, sigmaM),
  };
}

const STEPS = 16;

/** The integral along the span of the likelihood, relative to its peak there. */
function widthM(estimate: SectionEstimate, sigmaM: number): number {
  const { lengthM } = estimate.span.section;
  const peakM = distancePuOf(estimate) * lengthM;
  const fromM = Math.max(0, peakM - MOST_DEVIATIONS * sigmaM);
  const stepM = (Math.min(lengthM, peakM + MOST_DEVIATIONS * sigmaM) - fromM) / STEPS;
  const atPeak = deviationsOff(estimate) ** 2;
  let total = 0;
  for (let step = 0.5; step < STEPS; step++) {
    total += Math.exp((atPeak - ((fromM + step * stepM - estimate.estimateM) / sigmaM) ** 2) / 2);
  }
  return total * stepM;
}
