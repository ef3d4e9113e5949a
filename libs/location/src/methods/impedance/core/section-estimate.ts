import { placeOn, type Span } from '#network';
import { clamp } from '#numerics';
import type { Likelihood, LikelihoodPiece } from '../../../posterior/likelihood.js';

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
}

/** An estimate farther than this many standard deviations from its span is no evidence for the span. */
export const MOST_DEVIATIONS = 4;
/** These methods cannot see a cause that their model lacks. A judgement, with no field data to measure it by. */
const BLUNDER = 0.02;
/** Keeps an exact model's answer from having no width at all. */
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

export function pieceOf(estimate: SectionEstimate): LikelihoodPiece {
  const { span, estimateM, sigmaM, noiseM, resistanceOhm } = estimate;
  const { line, startM, lengthM } = span.section;
  return {
    line,
    boundsM: [startM, startM + lengthM],
    offsetM: placeOn(span, estimateM / lengthM).offsetM,
    sigmaM: Math.max(sigmaM, LEAST_SIGMA_M),
    logLikelihood: -misfitOnSpan(estimate) / 2,
    noiseM,
    resistanceOhm,
  };
}

/** @param morePieces For a likelihood that is not Gaussian along each span. */
export function likelihoodOf(estimates: readonly SectionEstimate[], morePieces: LikelihoodPiece[] = []): Likelihood {
  return { pieces: [...estimates.map(pieceOf), ...morePieces], blunder: BLUNDER, reportsPeak: true };
}
