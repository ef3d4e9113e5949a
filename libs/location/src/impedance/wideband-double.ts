// At every frequency of the band, the change of voltage swept from one end equals that swept from the other at the
// place where the fault current leaves the way between them: Va(x, s) = Vb(x, s). One x is fitted to all frequencies.
// Nothing is assumed of the fault, and the zero sequence is left out. The ends must share a clock.
import { type ModelPriors, NotObservableError, secondsBetween } from '#domain';
import { abs, add, type block, type Complex, div, exp, leastBy, mul, scale, sub } from '#numerics';
import { fitAlong, whitened } from './core/fit-along.js';
import { type FaultLoop, loopOf } from './core/loop.js';
import { defineMethod } from './core/method.js';
import type { OutlookSpan } from './core/outlook.js';
import { scaleError } from './core/reactance-error.js';
import { misfitOnSpan, shareOf, type Spot } from './core/spots.js';
import { mainRecording, recordingsOf, type Transient, transientOf } from './core/transient.js';
import { farthestFit, reversed, routeFinding, routeFitOf, routeOf } from './core/two-ends.js';

/** Two ends on one clock see the inception within the travel time and the doubt of a slow start. */
const MOST_APART_S = 0.003;
/** The share of the voltage that the loads and the capacitance leave unexplained at 1 kHz. */
const UNMODELLED = 0.002;
/** Recorders of different rates have different filters, whose delays differ by about a sample of the slower. */
const FILTER_DELAY_SAMPLES = 1;
/** Beyond this share of the voltage, the ends do not describe one fault on one clock. */
const MOST_UNEXPLAINED = 0.15;
const NUDGE = 0.02;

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
      const near = transientOf(faultCase, main);
      const route = routeOf(near.end.outlook, other.monitor);
      const ends = {
        near,
        far: transientOf(faultCase, other, route.far.backwards),
        lagS,
        loop,
        priors: faultCase.priors,
      };
      const fitted = route.spans.flatMap((span) => spotOn(span, ends) ?? []);
      const best = leastBy(fitted, misfitOnSpan);
      if (!best || best.unexplained > MOST_UNEXPLAINED)
        throw new NotObservableError('the two ends agree at no place; check their clocks and polarities');
      const inflation = Math.max(1, best.misfit / near.band.length);
      const lineErrorM =
        scaleError(faultCase.priors, 1, 1) * Math.min(best.span.startM + best.estimateM, route.lengthM);
      const widened = (spot: Spot<OutlookSpan>): Spot<OutlookSpan> => ({
        ...spot,
        misfit: spot.misfit / inflation,
        sigmaM: Math.hypot(2 * spot.sigmaM * Math.sqrt(inflation), lineErrorM),
      });
      return routeFitOf(route, fitted.map(widened));
    },
  );
  return routeFinding(fit, loop, faultCase);
});

interface Ends {
  near: Transient;
  far: Transient;
  /** Of the far inception behind the near one. */
  lagS: number;
  loop: FaultLoop;
  priors: ModelPriors;
}

function spotOn(
  span: OutlookSpan,
  { near, far, lagS, loop, priors }: Ends,
): (Spot<OutlookSpan> & { unexplained: number }) | undefined {
  const { line, lengthM } = span.section;
  const band = near.band.slice(0, far.band.length);
  const mode = ({ volts }: { volts: block.Vector }): Complex => loop.aerial(volts, line);
  const sweepsAt = (share: number): { fromFar: Complex[]; gap: Complex[] } => {
    const [fromNear, unaligned] = [near.at(span, share).map(mode), far.at(reversed(span), 1 - share).map(mode)];
    const fromFar = band.map((s, index) => mul(unaligned[index], exp(scale(s, -lagS))));
    return { fromFar, gap: fromFar.map((value, index) => sub(fromNear[index], value)) };
  };
  const omega0 = 2 * Math.PI * near.end.outlook.network.frequencyHz;
  const henry = (span.pathOhm[8 * loop.phases[0] + 1] + span.ownOhm[8 * loop.phases[0] + 1]) / omega0;
  const size = abs(mul(loop.aerial(near.volts[0], line), band[0]));
  const sigmas = band.map((s) =>
    Math.hypot(
      near.noise.volts,
      far.noise.volts,
      near.noise.amps * henry * abs(s),
      (UNMODELLED * size * (1 + s.im / (2e3 * Math.PI))) / abs(s),
    ),
  );
  const rates = [near, far].map(({ recording }) => recording.rateHz);
  const delayS = Math.hypot(
    Math.SQRT2 * priors.clockS,
    rates[0] === rates[1] ? 0 : FILTER_DELAY_SAMPLES / Math.min(...rates),
  );

  const fitBetween = (from: number, to: number): ReturnType<typeof spotOn> => {
    const [{ fromFar, gap }, further] = [sweepsAt(from), sweepsAt(to)];
    const slope = gap.map((value, index) => scale(sub(further.gap[index], value), 1 / ((to - from) * lengthM)));
    const modes = [
      fromFar.map((value) => scale(value, 2 * priors.sensorGain)),
      fromFar.map((value, index) => mul(value, scale(band[index], delayS))),
      slope.map((value, index) =>
        div(scale(value, priors.resistance * span.startM * omega0), add(band[index], { re: omega0, im: 0 })),
      ),
    ];
    const fit = fitAlong(
      whitened(gap, sigmas),
      whitened(slope, sigmas),
      modes.map((error) => whitened(error, sigmas)),
    );
    const unexplained = Math.sqrt(fit?.misfit ?? 0) / Math.hypot(...whitened(fromFar, sigmas));
    return fit && { span, estimateM: from * lengthM + fit.shift, sigmaM: fit.sigma, misfit: fit.misfit, unexplained };
  };
  const rough = fitBetween(0, 1);
  if (!rough || Math.abs(rough.estimateM / lengthM - 0.5) > 0.6) return rough;
  return fitBetween(shareOf(rough), shareOf(rough) + NUDGE);
}
