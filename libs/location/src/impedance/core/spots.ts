import { type Candidate, NotObservableError, type Place } from '#domain';
import type { Line, Topology } from '#network';
import { clamp, sum, Z_95 } from '#numerics';
import type { Finding } from '../../method.js';
import { placeOn, type Span } from './outlook.js';

/** What a method makes of one span, supposing that the fault is on it. */
export interface Spot<S extends Span = Span> {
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
export function shareOf({ span, estimateM }: Pick<Spot, 'span' | 'estimateM'>): number {
  return clamp(estimateM / span.section.lengthM, 0, 1);
}

export function deviationsOff(spot: Pick<Spot, 'span' | 'estimateM' | 'sigmaM'>): number {
  return Math.abs(spot.estimateM - shareOf(spot) * spot.span.section.lengthM) / Math.max(spot.sigmaM, LEAST_SIGMA_M);
}

/** Chi-squared at the best place on the span itself. */
export function misfitOnSpan(spot: Spot): number {
  return spot.misfit + deviationsOff(spot) ** 2;
}

interface Weighed extends Place {
  spot: Spot;
  distanceM: number;
  intervalM: [number, number];
  /** The likelihood, summed along the span. */
  mass: number;
  path: Set<Line>;
}

/** Ranks the branches. Every metre of line is as likely as any other beforehand, and spots on one path count as one. */
export function findingOf(spots: readonly Spot[], topology: Topology): Finding {
  const ranked = spots
    .filter((spot) => Number.isFinite(misfitOnSpan(spot) + spot.sigmaM))
    .sort((a, b) => misfitOnSpan(a) - misfitOnSpan(b));
  if (ranked.length === 0) throw new NotObservableError('its equations point to no place on the feeder');
  const least = misfitOnSpan(ranked[0]);
  const weighed = ranked
    .filter((spot) => misfitOnSpan(spot) - least < -2 * Math.log(LEAST_ODDS))
    .map((spot) => weigh(spot, least, topology));

  const leaders = new Map<Weighed, number>();
  const onOnePath = (a: Weighed, b: Weighed): boolean =>
    a.path.has(b.spot.span.section.line) || b.path.has(a.spot.span.section.line);
  const explains = (leader: Weighed, other: Weighed): boolean => {
    const [lowM, highM] = leader.intervalM;
    return Math.abs(other.distanceM - leader.distanceM) <= 1.5 * (highM - lowM) && onOnePath(leader, other);
  };
  for (const one of weighed) {
    if (leaders.size < MOST_CANDIDATES && ![...leaders.keys()].some((leader) => explains(leader, one)))
      leaders.set(one, 0);
  }
  for (const one of weighed) {
    const heirs = [...leaders].filter(([leader]) => (leaders.has(one) ? leader === one : explains(leader, one)));
    // Mass on a shared stretch goes to the branches in proportion to how well each fits.
    const odds = heirs.map(([{ spot }]) => Math.exp((least - misfitOnSpan(spot)) / 2));
    heirs.forEach(([leader, mass], index) => leaders.set(leader, mass + (one.mass * odds[index]) / sum(odds)));
  }
  const total = sum(weighed.map(({ mass }) => mass));
  const best = [...leaders].sort(([, a], [, b]) => b - a);
  const candidates = best.map(([{ line, offsetM, distanceM, intervalM, spot }, mass]): Candidate => {
    return { line, offsetM, distanceM, intervalM, probability: (CERTAINTY * mass) / total, noiseM: spot.noiseM };
  });
  return { candidates, resistanceOhm: best[0][0].spot.resistanceOhm };
}

function weigh(spot: Spot, leastMisfit: number, topology: Topology): Weighed {
  const place = placeOn(spot.span, shareOf(spot));
  const distanceM = topology.distanceM(place);
  const sigmaM = Math.max(spot.sigmaM, LEAST_SIGMA_M);
  const intervalM = spot.intervalM ?? [Math.max(0, distanceM - Z_95 * sigmaM), distanceM + Z_95 * sigmaM];
  const mass = Math.exp((leastMisfit - misfitOnSpan(spot)) / 2) * widthM(spot, sigmaM);
  return { ...place, spot, distanceM, intervalM, mass, path: new Set(topology.pathTo(place)) };
}

const STEPS = 16;

/** The integral along the span of the likelihood, relative to its peak there. */
function widthM(spot: Spot, sigmaM: number): number {
  const { lengthM } = spot.span.section;
  const peakM = shareOf(spot) * lengthM;
  const fromM = Math.max(0, peakM - MOST_DEVIATIONS * sigmaM);
  const stepM = (Math.min(lengthM, peakM + MOST_DEVIATIONS * sigmaM) - fromM) / STEPS;
  let total = 0;
  for (let step = 0.5; step < STEPS; step++) {
    total += Math.exp((deviationsOff(spot) ** 2 - ((fromM + step * stepM - spot.estimateM) / sigmaM) ** 2) / 2);
  }
  return total * stepM;
}
