// At every frequency of the band, the change of voltage swept from one end equals that swept from the other at the
// place where the fault current leaves the way between them: Va(x, s) = Vb(x, s). One x is fitted to all frequencies.
// Nothing is assumed of the fault, and the zero sequence is left out. The ends must share a clock.
import { type ModelPriors, NotObservableError, secondsBetween } from '#domain';
import type { AtNode, ZoneSpan } from '#network';
import { abs, add, exp, leastBy, mul, scale, sub } from '#numerics';
import { endOf, farEndOf } from './core/end.js';
import { fitAlong, whitened } from './core/fit-along.js';
import { type FaultLoop, loopOf } from './core/loop.js';
import { defineMethod } from '../method.js';
import { scaleError } from './core/reactance-error.js';
import { misfitOnSpan, distancePuOf, type SectionEstimate } from './core/section-estimate.js';
import { mainRecording, readingBefore, recordingsOf, type Transient, transientOf } from './core/transient.js';
import { farthestFit, reversed, routeLikelihood, routeFitOf, routeOf } from './core/two-ends.js';

/** Two ends on one clock see the inception within the travel time and the uncertainty of a slow start. */
const MOST_APART_S = 0.003;
/** The fraction of the voltage that the loads and the capacitance leave unexplained at the lowest frequency. */
const UNMODELLED = 0.002;
/** Recorders of different rates have different filters, whose delays differ by about a sample of the slower. */
const FILTER_DELAY_SAMPLES = 1;
/** Beyond this fraction of the voltage, the ends do not describe one fault on one clock. */
const MOST_UNEXPLAINED = 0.15;
const DIFFERENCE_STEP = 0.02;
/** A span is worked through when its first estimate is within this share of the feeder from it. */
const WITHIN_REACH = 0.03;

export const widebandDouble = defineMethod('wideband-double', (faultCase) => {
  const main = mainRecording(faultCase);
  const loop = loopOf(faultCase.type);
  const fit = farthestFit(
    recordingsOf(faultCase).filter((recording) => recording !== main),
    (other) => {
      const lagS = secondsBetween(main.capture.disturbance.inceptionNs, other.capture.disturbance.inceptionNs);
      if (
        !main.capture.waveform.synchronised ||
        !other.capture.waveform.synchronised ||
        Math.abs(lagS) > MOST_APART_S
      ) {
        throw new NotObservableError('needs both ends on one clock');
      }
      const near = transientOf(endOf(faultCase, readingBefore(faultCase, main)), main);
      const route = routeOf(near.end.zone, other.monitor);
      const far = transientOf(farEndOf(near.end, route.far, readingBefore(faultCase, other)), other);
      const ends = { near, far, lagS, loop, priors: faultCase.priors };
      const fitted = route.spans.flatMap((span) => estimateOn(span, ends) ?? []);
      const best = leastBy(fitted, misfitOnSpan);
      if (!best || best.unexplained > MOST_UNEXPLAINED)
        throw new NotObservableError('the two ends agree at no place; check their clocks and polarities');
      const inflation = Math.max(1, best.misfit / near.band.length);
      const lineErrorM = scaleError(faultCase.priors) * Math.min(best.span.startM + best.estimateM, route.lengthM);
      const widened = (estimate: SectionEstimate<ZoneSpan>): SectionEstimate<ZoneSpan> => ({
        ...estimate,
        misfit: estimate.misfit / inflation,
        sigmaM: Math.hypot(2 * estimate.sigmaM * Math.sqrt(inflation), lineErrorM),
      });
      return routeFitOf(route, fitted.map(widened));
    },
  );
  return routeLikelihood(fit, loop);
});

interface Ends {
  near: Transient;
  far: Transient;
  /** Of the far inception behind the near one. */
  lagS: number;
  loop: FaultLoop;
  priors: ModelPriors;
}

type Fitted = SectionEstimate<ZoneSpan> & { unexplained: number };

function estimateOn(span: ZoneSpan, ends: Ends): Fitted | undefined {
  const { near, far, loop } = ends;
  const { line, lengthM } = span.section;
  const rough = fitBetween(
    span,
    ends,
    [0, 1],
    [0, 1].map((distancePu) => [near.atEnd(span, distancePu ? 1 : 0), far.atEnd(reversed(span), distancePu ? 0 : 1)]),
  );
  if (!rough || Math.abs(rough.estimateM / lengthM - 0.5) > 0.5 + (WITHIN_REACH * near.end.zone.extentM) / lengthM)
    return undefined;
  const distancesPu = [distancePuOf(rough), distancePuOf(rough) + DIFFERENCE_STEP];
  const weights = loop.aerialWeights(line);
  const noise = [near.noiseAt(span, distancesPu[0], weights), far.noiseAt(reversed(span), 1 - distancesPu[0], weights)];
  return fitBetween(
    span,
    ends,
    distancesPu,
    distancesPu.map((distancePu) => [near.at(span, distancePu), far.at(reversed(span), 1 - distancePu)]),
    noise,
  );
}

/** From what the two ends give at two places. Without their noise, the fit leans on the lowest frequencies. */
function fitBetween(
  span: ZoneSpan,
  { near, far, lagS, loop, priors }: Ends,
  [from, to]: number[],
  swept: AtNode[][][],
  noise?: number[][],
): Fitted | undefined {
  const { line, lengthM } = span.section;
  const band = near.band.slice(0, far.band.length);
  const [here, further] = swept.map(([fromNear, unaligned]) => {
    const fromFar = band.map((s, index) => mul(loop.aerial(unaligned[index].volts, line), exp(scale(s, -lagS))));
    return { fromFar, gap: fromFar.map((value, index) => sub(loop.aerial(fromNear[index].volts, line), value)) };
  });
  const size = abs(add(here.fromFar[0], here.gap[0]));
  const sigmas = band.map((s, index) => {
    const rise = s.im / band[0].im;
    if (!noise) return size * UNMODELLED * rise ** 3;
    return Math.hypot(
      noise[0][index],
      noise[1][index],
      UNMODELLED * rise * Math.hypot(size / rise, abs(here.fromFar[index])),
    );
  });
  const rates = [near, far].map(({ recording }) => recording.rateHz);
  const delayS = Math.hypot(
    Math.SQRT2 * priors.clockS,
    rates[0] === rates[1] ? 0 : FILTER_DELAY_SAMPLES / Math.min(...rates),
  );
  const slope = here.gap.map((value, index) => scale(sub(further.gap[index], value), 1 / ((to - from) * lengthM)));
  const modes = [
    here.fromFar.map((value) => scale(value, 2 * priors.sensorGain)),
    here.fromFar.map((value, index) => mul(value, scale(band[index], delayS))),
  ];
  const fit = fitAlong(
    whitened(here.gap, sigmas),
    whitened(slope, sigmas),
    modes.map((error) => whitened(error, sigmas)),
  );
  if (!fit) return undefined;
  const unexplained = Math.sqrt(fit.misfit) / Math.hypot(...whitened(here.fromFar, sigmas));
  return { span, estimateM: from * lengthM + fit.shift, sigmaM: fit.sigma, misfit: fit.misfit, unexplained };
}
