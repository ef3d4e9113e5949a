// A fault is a resistance, so at its place the loop's voltage is in phase with the fault current. The one-ended
// methods differ in the current P that they take for it, and each looks along every section for
//
//   Im(V conj(P)) = 0
//
// With V = Vstart - m Z I this is their usual formula m = Im(Vstart conj(P)) / Im(Z I conj(P)).
import { NotObservableError } from '#domain';
import { abs, type Complex, conj, div, leastBy, mul, Z_95 } from '#numerics';
import type { FaultCase, Finding } from '../../method.js';
import { requireResolution } from './earthing.js';
import { type End, endOf, type Trial } from './end.js';
import { type FaultLoop, loopOf } from './loop.js';
import { shared } from './method.js';
import type { OutlookSpan } from './outlook.js';
import { reactanceError } from './reactance-error.js';
import { isFull, mainReading } from './readings.js';
import { deviationsOff, findingOf, misfitOnSpan, MOST_DEVIATIONS, shareOf, type Spot } from './spots.js';

export interface OneEnd {
  faultCase: FaultCase;
  end: End;
  loop: FaultLoop;
  spans: OutlookSpan[];
}

/** In ohms of the fault loop, and zero where a method puts the fault. Undefined on a span that it cannot judge. */
export type Residual = (span: OutlookSpan, share: number) => number | undefined;
export type Polariser = (trial: Trial, loop: FaultLoop, span: OutlookSpan) => Complex;

const REFINEMENTS = 4;
const SETTLED_M = 0.01;

export const oneEndOf = shared((faultCase: FaultCase): OneEnd => {
  const end = endOf(faultCase, mainReading(faultCase, isFull));
  const loop = loopOf(faultCase.type);
  return { faultCase, end, loop, spans: end.outlook.spansFor(loop) };
});

export function polarisedBy({ end, loop }: OneEnd, polariser: Polariser): Residual {
  return (span, share) => {
    const trial = end.trial(span, share);
    const polarising = polariser(trial, loop, span);
    return mul(loop.of(trial.volts), conj(polarising)).im / (abs(polarising) * abs(loop.of(trial.change.faultAmps)));
  };
}

export function locatePolarised(faultCase: FaultCase, polariser: Polariser): Finding {
  const oneEnd = oneEndOf(faultCase);
  return findingOf(searchSpans(oneEnd, polarisedBy(oneEnd, polariser)), faultCase.topology);
}

/** Where the fault's reactance vanishes, with the fault current from the whole model. It neglects nothing. */
export const exactSpots = shared((oneEnd: OneEnd): Map<OutlookSpan, Spot<OutlookSpan>> => {
  const { end, loop, faultCase, spans } = oneEnd;
  const residual = polarisedBy(oneEnd, ({ change }) => loop.of(change.faultAmps));
  const spots = new Map<OutlookSpan, Spot<OutlookSpan>>();
  for (const span of spans) {
    const root = rootOn(span, residual);
    if (!root) continue;
    const share = shareOf(root);
    const trial = end.trial(span, share);
    const error = reactanceError(end, loop, faultCase.priors, span, share, trial);
    const loopOhm = div(loop.of(trial.volts), loop.of(trial.change.faultAmps)).re;
    spots.set(span, {
      span,
      estimateM: root.estimateM,
      sigmaM: error.totalOhm / root.ohmPerM,
      noiseM: error.noiseOhm / root.ohmPerM,
      // A fault does not give power.
      misfit: (Math.min(0, loopOhm) / error.resistanceOhm) ** 2,
      resistanceOhm: loop.resistanceOhm(loopOhm),
    });
  }
  const best = leastBy(spots.values(), misfitOnSpan);
  requireResolution(best?.sigmaM ?? Infinity, end.outlook.extentM, end.outlook.network, loop);
  return spots;
});

/** A method's roots. Its distance from the exact root is the error of what it neglects, and widens its interval. */
export function searchSpans(oneEnd: OneEnd, residual: Residual): Spot<OutlookSpan>[] {
  const spots: Spot<OutlookSpan>[] = [];
  for (const [span, exact] of exactSpots(oneEnd)) {
    const root = rootOn(span, residual);
    if (!root) continue;
    const sigmaM = exact.sigmaM + Math.abs(root.estimateM - exact.estimateM) / Z_95;
    spots.push({ ...exact, estimateM: root.estimateM, sigmaM });
  }
  const near = onFeeder(spots);
  if (near.every(({ sigmaM }) => Z_95 * sigmaM > oneEnd.end.outlook.extentM))
    throw new NotObservableError("what it neglects, the fault's resistance or the load, outweighs the whole feeder");
  return near;
}

export function onFeeder<S extends Spot>(spots: Iterable<S>): S[] {
  const near = [...spots].filter((spot) => deviationsOff(spot) < 2 * MOST_DEVIATIONS);
  if (near.some((spot) => deviationsOff(spot) < MOST_DEVIATIONS)) return near;
  throw new NotObservableError('its answer lies beyond the ends of the feeder');
}

/** The zero of the residual, by the secant rule within the span and by a straight line outside it. */
function rootOn(
  span: OutlookSpan,
  residual: Residual,
): { span: OutlookSpan; estimateM: number; ohmPerM: number } | undefined {
  const { lengthM } = span.section;
  const [start, finish] = [residual(span, 0), residual(span, 1)];
  if (start === undefined || finish === undefined || !Number.isFinite(start / (start - finish))) return undefined;
  let share = start / (start - finish);
  let [lastShare, last] = share < 0.5 ? [0, start] : [1, finish];
  for (
    let step = 0;
    step < REFINEMENTS && share > 0 && share < 1 && Math.abs(share - lastShare) * lengthM > SETTLED_M;
    step++
  ) {
    const here = residual(span, share) ?? 0;
    if (here === last) break;
    [share, lastShare, last] = [share - (here * (share - lastShare)) / (here - last), share, here];
  }
  return { span, estimateM: share * lengthM, ohmPerM: Math.abs(start - finish) / lengthM };
}
