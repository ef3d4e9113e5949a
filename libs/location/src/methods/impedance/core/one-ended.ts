// A fault is a resistance, so at its place the loop's voltage is in phase with the fault current. The one-ended
// methods differ in the current P that they take for it, and each looks along every section for
//
//   Im(V conj(P)) = 0
//
// With V = Vstart - m Z I this is their usual formula m = Im(Vstart conj(P)) / Im(Z I conj(P)).
import { NotObservableError } from '#domain';
import type { Span, ZoneSpan } from '#network';
import { abs, type Complex, conj, div, leastBy, mul, Z_95 } from '#numerics';
import type { Likelihood } from '../../../posterior/likelihood.js';
import type { FaultCase } from '../../method.js';
import { requireResolution } from './earthing.js';
import { type End, endOf, type PhasorsAtPlace } from './end.js';
import { type FaultLoop, loopOf } from './loop.js';
import { memoised } from '../../../memoise.js';
import { fitInfeeds, type InfeedFit } from './infeed-fit.js';
import { reactanceError, tapErrorM } from './reactance-error.js';
import { isFull, mainReading } from './readings.js';
import {
  deviationsOff,
  likelihoodOf,
  misfitOnSpan,
  MOST_DEVIATIONS,
  distancePuOf,
  type SectionEstimate,
} from './section-estimate.js';

export interface OneEnd {
  faultCase: FaultCase;
  end: End;
  loop: FaultLoop;
  spans: ZoneSpan[];
  infeeds: Map<Span, InfeedFit>;
}

/** In ohms of the fault loop, and zero where a method puts the fault. Undefined on a span that it cannot judge. */
export type Residual = (span: ZoneSpan, distancePu: number) => number | undefined;
export type Polariser = (phasors: PhasorsAtPlace, loop: FaultLoop, span: ZoneSpan) => Complex;

const REFINEMENTS = 4;
const SETTLED_M = 0.01;
/** A little under 1.96, so that a method's interval holds the exact root with room to spare. */
const NEGLECT_DEVIATIONS = 1.8;

const BY_FAULT_CURRENT: Polariser = ({ change }, loop) => loop.of(change.faultAmps);

export const oneEndOf = memoised((faultCase: FaultCase): OneEnd => {
  const end = endOf(faultCase, mainReading(faultCase, isFull));
  const loop = loopOf(faultCase.type);
  const spans = end.zone.spansFor(loop);
  const residual = polarisedBy({ end, loop }, BY_FAULT_CURRENT);
  const roots = end.infeeds.length > 0 ? spans.flatMap((span) => rootOn(span, residual) ?? []) : [];
  const infeeds = fitInfeeds(end, loop, roots);
  return {
    faultCase,
    end: infeeds.size > 0 ? end.withInfeed((span) => infeeds.get(span)?.excitation) : end,
    loop,
    spans,
    infeeds,
  };
});

export function polarisedBy({ end, loop }: Pick<OneEnd, 'end' | 'loop'>, polariser: Polariser): Residual {
  return (span, distancePu) => {
    const phasors = end.phasorsAt(span, distancePu);
    const polarising = polariser(phasors, loop, span);
    return (
      mul(loop.of(phasors.volts), conj(polarising)).im / (abs(polarising) * abs(loop.of(phasors.change.faultAmps)))
    );
  };
}

export function locatePolarised(faultCase: FaultCase, polariser: Polariser): Likelihood {
  const oneEnd = oneEndOf(faultCase);
  return likelihoodOf(searchSpans(oneEnd, polarisedBy(oneEnd, polariser)));
}

/** Where the fault's reactance vanishes, with the fault current from the whole model. It neglects nothing. */
export const exactEstimates = memoised((oneEnd: OneEnd): Map<ZoneSpan, SectionEstimate<ZoneSpan>> => {
  const { end, loop, faultCase, spans, infeeds } = oneEnd;
  const residual = polarisedBy(oneEnd, BY_FAULT_CURRENT);
  const estimates = new Map<ZoneSpan, SectionEstimate<ZoneSpan>>();
  for (const span of spans) {
    const root = rootOn(span, residual);
    if (!root) continue;
    const distancePu = distancePuOf(root);
    const phasors = end.phasorsAt(span, distancePu);
    const error = reactanceError(end, loop, faultCase.priors, span, distancePu, phasors);
    const loopOhm = div(loop.of(phasors.volts), loop.of(phasors.change.faultAmps)).re;
    const { sigmaOhm: infeedOhm = 0, misfit = 0 } = infeeds.get(span) ?? {};
    estimates.set(span, {
      span,
      estimateM: root.estimateM,
      sigmaM: Math.hypot(
        Math.hypot(error.totalOhm, infeedOhm) / root.ohmPerM,
        tapErrorM(faultCase, end.zone, span, distancePu),
      ),
      noiseM: error.noiseOhm / root.ohmPerM,
      // A fault does not give power.
      misfit: misfit + (Math.min(0, loopOhm) / Math.hypot(error.resistanceOhm, infeedOhm)) ** 2,
      resistanceOhm: loop.resistanceOhm(loopOhm),
    });
  }
  const best = leastBy(estimates.values(), misfitOnSpan);
  requireResolution(best?.sigmaM ?? Infinity, end.zone.extentM, end.zone.network, loop);
  return estimates;
});

/** Exact roots within this many standard deviations of their span are where the fault may be. */
const PLAUSIBLE_DEVIATIONS = 2;

/**
 * Widens a method's estimates by their distance from the exact roots, which is the error of what it neglects.
 * Only a span that may hold the fault shows that error. On the others the exact root is an extrapolation, and with a
 * second source it runs to infinity.
 */
export function widenedByNeglect<S extends SectionEstimate<ZoneSpan>>(oneEnd: OneEnd, estimates: readonly S[]): S[] {
  const exact = exactEstimates(oneEnd);
  const widened = estimates.flatMap((estimate) => {
    const own = exact.get(estimate.span);
    if (!own) return [];
    const sigmaM = own.sigmaM + Math.abs(estimate.estimateM - own.estimateM) / NEGLECT_DEVIATIONS;
    return [{ estimate, sigmaM, deviations: deviationsOff(own) }];
  });
  const least = widened.reduce((lowest, { deviations }) => Math.min(lowest, deviations), Infinity);
  const widestM = widened.reduce(
    (most, { sigmaM, deviations }) => (deviations <= least + PLAUSIBLE_DEVIATIONS ? Math.max(most, sigmaM) : most),
    0,
  );
  return widened.map(({ estimate, sigmaM }) => ({ ...estimate, sigmaM: Math.min(sigmaM, widestM) }));
}

/** A method's roots. */
export function searchSpans(oneEnd: OneEnd, residual: Residual): SectionEstimate<ZoneSpan>[] {
  const roots = [...exactEstimates(oneEnd)].flatMap(([span, exact]) => {
    const root = rootOn(span, residual);
    return root ? [{ ...exact, estimateM: root.estimateM }] : [];
  });
  const near = onFeeder(widenedByNeglect(oneEnd, roots));
  if (near.every(({ sigmaM }) => Z_95 * sigmaM > oneEnd.end.zone.extentM))
    throw new NotObservableError("what it neglects, the fault's resistance or the load, outweighs the whole feeder");
  return near;
}

export function onFeeder<S extends SectionEstimate>(estimates: Iterable<S>): S[] {
  const near = [...estimates].filter((estimate) => deviationsOff(estimate) < 2 * MOST_DEVIATIONS);
  if (near.some((estimate) => deviationsOff(estimate) < MOST_DEVIATIONS)) return near;
  throw new NotObservableError('its answer lies beyond the ends of the feeder');
}

/** The zero of the residual, by the secant rule within the span and by a straight line outside it. */
function rootOn(
  span: ZoneSpan,
  residual: Residual,
): { span: ZoneSpan; estimateM: number; ohmPerM: number } | undefined {
  const { lengthM } = span.section;
  const [start, finish] = [residual(span, 0), residual(span, 1)];
  if (start === undefined || finish === undefined || !Number.isFinite(start / (start - finish))) return undefined;
  let distancePu = start / (start - finish);
  let [lastPu, last] = distancePu < 0.5 ? [0, start] : [1, finish];
  for (
    let step = 0;
    step < REFINEMENTS && distancePu > 0 && distancePu < 1 && Math.abs(distancePu - lastPu) * lengthM > SETTLED_M;
    step++
  ) {
    const here = residual(span, distancePu) ?? 0;
    if (here === last) break;
    [distancePu, lastPu, last] = [distancePu - (here * (distancePu - lastPu)) / (here - last), distancePu, here];
  }
  return { span, estimateM: distancePu * lengthM, ohmPerM: Math.abs(start - finish) / lengthM };
}
