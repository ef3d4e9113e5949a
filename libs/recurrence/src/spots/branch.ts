// Strike i gives x_i = x + b + e_i: the true distance, a model error b that all share, and its own noise e_i.
//   x = sum(w_i x_i) / sum(w_i),  w_i = 1 / s_i^2,  s_i being the scatter expected from one strike to the next
//   variance = b^2 + max(stated, observed) noise variance of that mean
import type { Candidate } from '#domain';
import type { Topology } from '#network';
import { leastBy, sum, Z_95 } from '#numerics';
import { type Measured, placeOnPathTo } from '../paths.js';
import type { LinePlace } from './strike.js';

/**
 * The fraction of the model error that varies between strikes at one place, with load and arc. A judgement, not fitted
 * to data.
 */
const VARYING_MODEL_FRACTION = 0.5;
/** Only keeps the weights finite. */
const MIN_DEVIATION_M = 0.05;

export function deviationM({ intervalM }: Pick<Candidate, 'intervalM'>): number {
  return Math.max(MIN_DEVIATION_M, (intervalM[1] - intervalM[0]) / (2 * Z_95));
}

/** Without `noiseM`, the whole error is taken as systematic, so repeated strikes do not reduce it. */
function errorsOf(candidate: LinePlace): { noiseM: number; modelM: number; scatterM: number } {
  const totalM = deviationM(candidate);
  const noiseM = Math.min(candidate.noiseM ?? 0, totalM);
  const modelM = Math.sqrt(totalM ** 2 - noiseM ** 2);
  const scatterM = candidate.noiseM === undefined ? totalM : Math.hypot(noiseM, VARYING_MODEL_FRACTION * modelM);
  return { noiseM, modelM, scatterM };
}

/** One place where a group of strikes may be, with the candidate that each strike has there. */
export class Branch {
  readonly candidates: LinePlace[] = [];
  /** The sum of the candidates' probabilities. */
  support = 0;
  private weight = 0;
  private weightedDistanceM = 0;
  private weightedModelM = 0;
  private middle?: Measured;
  private readonly farthestByLine = new Map<string, LinePlace>();

  constructor(
    first: LinePlace,
    private readonly topology: Topology,
  ) {
    this.add(first);
  }

  add(candidate: LinePlace): void {
    const { modelM, scatterM } = errorsOf(candidate);
    this.candidates.push(candidate);
    this.support += candidate.probability;
    this.weight += scatterM ** -2;
    this.weightedDistanceM += candidate.distanceM * scatterM ** -2;
    this.weightedModelM += modelM * scatterM ** -2;
    this.middle = undefined;
    const farthestM = this.farthestByLine.get(candidate.line)?.distanceM ?? -Infinity;
    if (candidate.distanceM > farthestM) this.farthestByLine.set(candidate.line, candidate);
  }

  get distanceM(): number {
    return this.weightedDistanceM / this.weight;
  }

  get modelM(): number {
    return this.weightedModelM / this.weight;
  }

  /** This group's contribution to the variance of the difference between two groups' means. */
  get scatterM2(): number {
    return 1 / this.weight + (VARYING_MODEL_FRACTION * this.modelM) ** 2 * (1 - 1 / this.candidates.length);
  }

  get place(): Measured {
    this.middle ??= placeOnPathTo(this.guide(), this.distanceM, this.topology);
    return this.middle;
  }

  /** The share of one strike's variance that all of them have in common. */
  commonShare(): number {
    const noiseM2 = sum(this.candidates.map((candidate) => errorsOf(candidate).noiseM ** 2)) / this.candidates.length;
    return this.modelM ** 2 / (this.modelM ** 2 + noiseM2);
  }

  pooled(probability: number): LinePlace {
    const { candidates, place } = this;
    const shares = candidates.map((candidate) => errorsOf(candidate).scatterM ** -2 / this.weight);
    const statedM2 = sum(candidates.map((candidate, index) => (shares[index] * errorsOf(candidate).noiseM) ** 2));
    const spreadM2 = sum(candidates.map(({ distanceM }, index) => shares[index] * (distanceM - this.distanceM) ** 2));
    const noiseM = Math.sqrt(Math.max(statedM2, spreadM2 / Math.max(1, candidates.length - 1)));
    const reachM = Z_95 * Math.hypot(noiseM, this.modelM);
    const intervalM: [number, number] = [Math.max(0, place.distanceM - reachM), place.distanceM + reachM];
    return { ...place, intervalM, probability, noiseM };
  }

  /** A candidate on the first line that has one beyond the mean, whose path from the source passes through it. */
  private guide(): LinePlace {
    const { distanceM } = this;
    const gapM = (candidate: LinePlace): number => (candidate.distanceM < distanceM ? Infinity : candidate.distanceM);
    return leastBy(this.farthestByLine.values(), gapM) ?? this.candidates[0];
  }
}
