// Aboshady's method. Away from power frequency the supply is a short circuit, and the fault is a source Vf that
// switches on the opposite of the pre-fault voltage, behind a resistance. From a section's start, to third order,
//
//   V(x) = Vs - x Z Is + x^2 ZY Vs / 2 - x^3 ZY Z Is / 6 = Vf + Rf If
//
// so Im((V(x) - Vf) conj(If)) = 0 is a cubic in x at each frequency, and the answer is the mean of their roots.
// Vf and If depend on x, so the steps repeat. The source switches on at the detected inception less the travel time.
// The paper then moves that instant by whole samples; here it moves until all frequencies agree best on x and Rf.
import { NotObservableError } from '#domain';
import {
  abs,
  absSquared,
  add,
  block,
  clamp,
  type Complex,
  complex,
  conj,
  div,
  exp,
  leastBy,
  mul,
  polar,
  scale,
  sub,
  sum,
} from '#numerics';
import { inceptionBySecondRate, inceptionBySubtraction } from '#signal';
import { inceptionDoubtS, type Recording } from '../wideband-fit/recording.js';
import { requireResolution } from './core/earthing.js';
import { type FitAlong, fitAlong, whitened } from './core/fit-along.js';
import { type FaultLoop, loopOf } from './core/loop.js';
import { defineMethod } from './core/method.js';
import { onFeeder } from './core/one-ended.js';
import type { OutlookSpan } from './core/outlook.js';
import { scaleError } from './core/reactance-error.js';
import { findingOf, misfitOnSpan, type Spot } from './core/spots.js';
import type { Swept } from './core/sweep.js';
import { mainRecording, type Transient, transientOf } from './core/transient.js';

interface Setting {
  transient: Transient;
  loop: FaultLoop;
  /** When the first wave reached the monitor, after the capture's inception. */
  arrivalS: number;
  /** By frequency. */
  sigmas: number[];
}

/** The two sides of the fault's equation at one place. */
interface Place {
  swept: Swept[];
  volts: Complex[];
  amps: Complex[];
  source(startS: number): Complex[];
}

/** The share of the source's spectrum that the recorder's filter and the load model leave unexplained at 1 kHz. */
const UNMODELLED = 0.003;
const ANY_OHM = 1e3;
const ANY_DELAY_S = 1e-3;
const DELAY_STEPS = 3;
const REPEATS = 3;
const NUDGE = 0.02;
/** A span is worked through when its first estimate is within this share of the feeder from it. */
const WITHIN_REACH = 0.02;

export const widebandSingle = defineMethod('wideband-single', (faultCase) => {
  const recording = mainRecording(faultCase);
  const loop = loopOf(faultCase.type);
  const transient = transientOf(faultCase, recording);
  const { outlook, reading } = transient.end;
  const spans = outlook.spansFor(loop);
  const standingVolts = abs(loop.of(reading.volts.before));
  if (abs(loop.of(reading.amps.before)) === 0 && standingVolts === 0)
    throw new NotObservableError('needs a line that was live before the fault');

  const meanHenry =
    sum(spans.map(({ pathOhm }) => pathOhm[8 * loop.phases[0] + 1])) /
    spans.length /
    (2 * Math.PI * outlook.network.frequencyHz);
  const sigmas = transient.band.map((s) =>
    Math.hypot(
      transient.noise.volts,
      transient.noise.amps * meanHenry * abs(s),
      (UNMODELLED * standingVolts * (1 + s.im / (2e3 * Math.PI))) / abs(s) / 2,
    ),
  );
  const setting = { transient, loop, arrivalS: arrivalS(recording, loop), sigmas };
  const fitted = spans.flatMap((span) => spotOn(span, setting) ?? []);

  // What the best place leaves unexplained, an arc above all, counts as noise.
  const freedom = 2 * transient.band.length - 3;
  const inflation = Math.max(1, (leastBy(fitted, misfitOnSpan)?.misfit ?? 0) / freedom);
  const share = Math.hypot(
    scaleError(faultCase.priors, 1, 1),
    loop.isEarthFault ? faultCase.priors.earthPath / 8 : 0,
    faultCase.priors.capacitance / 8,
  );
  const spots = fitted.map((spot) => ({
    ...spot,
    misfit: spot.misfit / inflation / 2,
    sigmaM: Math.hypot(2 * spot.sigmaM * Math.sqrt(inflation), share * (spot.span.startM + spot.estimateM)),
  }));
  requireResolution(leastBy(spots, misfitOnSpan)?.sigmaM ?? 0, outlook.extentM, outlook.network, loop);
  return findingOf(onFeeder(spots), faultCase.topology);
});

/** The earlier of the two detectors' findings on a faulted phase's voltage, half a sample back. */
function arrivalS({ channels, phases, inception, rateHz, steady }: Recording, loop: FaultLoop): number {
  const volts = channels[Math.max(0, phases.indexOf(loop.phases[0]))];
  const doubt = inceptionDoubtS(rateHz) * rateHz;
  const [from, to] = [Math.floor(inception - doubt), Math.ceil(inception + 3)];
  const found = [
    inceptionBySecondRate(volts, from, to),
    inceptionBySubtraction(volts, rateHz / steady.frequencyHz, from, to),
  ];
  return (Math.min(inception, ...found.map((sample) => sample ?? inception)) - 0.5 - inception) / rateHz;
}

function placeAt(span: OutlookSpan, share: number, { transient, loop }: Setting): Place {
  const swept = transient.at(span, share);
  const omega = 2 * Math.PI * transient.recording.steady.frequencyHz;
  const before = transient.end.trial(span, share).before.volts;
  const turning = [loop.of(before), loop.of(block.vector(block.elements(before).map(conj)))];
  const halves = transient.band.map((s) =>
    [1, -1].map((sign, index) => div(scale(turning[index], -Math.SQRT1_2), complex(s.re, s.im - sign * omega))),
  );
  return {
    swept,
    volts: swept.map(({ volts }) => loop.of(volts)),
    amps: swept.map(({ faultAmps }) => loop.of(faultAmps)),
    source: (startS) => {
      const turn = polar(1, omega * startS);
      return halves.map(([ahead, behind], index) =>
        mul(add(mul(ahead, turn), mul(behind, conj(turn))), exp(scale(transient.band[index], -startS))),
      );
    },
  };
}

interface Solution {
  share: number;
  resistanceOhm: number;
  startS: number;
  fit?: FitAlong;
}

/** The place, resistance and starting instant that fit all frequencies, between two places that were swept to. */
function agree(
  one: Place,
  oneShare: number,
  other: Place,
  otherShare: number,
  from: Solution,
  { sigmas }: Setting,
): Solution {
  let { share, resistanceOhm, startS, fit } = from;
  for (let step = 0; step < DELAY_STEPS; step++) {
    const gapOf = ({ volts, amps }: Place, source: Complex[]): number[] =>
      whitened(
        volts.map((value, index) => sub(sub(value, source[index]), scale(amps[index], resistanceOhm))),
        sigmas,
      );
    const [gap, otherGap] = [gapOf(one, one.source(startS)), gapOf(other, other.source(startS))];
    const later = gapOf(one, one.source(startS + 1e-6));
    const slope = gap.map((value, index) => (otherGap[index] - value) / (otherShare - oneShare));
    const along = (share - oneShare) / (otherShare - oneShare);
    const amps = one.amps.map((value, index) =>
      scale(add(value, scale(sub(other.amps[index], value), clamp(along, -1, 2))), -ANY_OHM),
    );
    fit = fitAlong(gap, slope, [
      whitened(amps, sigmas),
      gap.map((value, index) => ((later[index] - value) * ANY_DELAY_S) / 1e-6),
    ]);
    if (!fit) break;
    const delayS = clamp(fit.modeShifts[1], -0.2, 0.2) * ANY_DELAY_S;
    [share, resistanceOhm, startS] = [
      oneShare + fit.shift,
      resistanceOhm + fit.modeShifts[0] * ANY_OHM,
      startS + delayS,
    ];
    if (Math.abs(delayS) < 1e-6 && step > 0) break;
  }
  return { share, resistanceOhm, startS, fit };
}

function spotOn(span: OutlookSpan, setting: Setting): Spot<OutlookSpan> | undefined {
  const { lengthM, line } = span.section;
  const { transient, loop } = setting;
  const slownessSPerM = Math.sqrt(Math.abs(line.inductanceH[0][0] * line.capacitanceF[0][0])) / line.lengthM;
  const guess = {
    share: 0.5,
    resistanceOhm: 0,
    startS: setting.arrivalS - slownessSPerM * (span.startM + lengthM / 2),
  };
  let solution = agree(placeAt(span, 0, setting), 0, placeAt(span, 1, setting), 1, guess, setting);
  if (!solution.fit || Math.abs(solution.share - 0.5) > 0.75 + (WITHIN_REACH * transient.end.outlook.extentM) / lengthM)
    return undefined;

  let roots = solution.share;
  for (let repeat = 0; repeat < REPEATS && Math.abs(solution.share - 0.5) < 0.6; repeat++) {
    const share = clamp(solution.share, 0, 1);
    const here = placeAt(span, share, setting);
    solution = agree(here, share, placeAt(span, share + NUDGE, setting), share + NUDGE, solution, setting);
    roots = Math.abs(solution.share - 0.5) <= 0.5 ? meanRoot(span, here, solution, setting) : solution.share;
    if (Math.abs(solution.share - share) * lengthM < 1) break;
  }
  const { fit, resistanceOhm } = solution;
  return (
    fit && {
      span,
      estimateM: roots * lengthM,
      sigmaM: fit.sigma * lengthM,
      misfit: fit.misfit,
      resistanceOhm: loop.resistanceOhm(resistanceOhm),
    }
  );
}

/** Each frequency's root is the one that Newton's rule finds from the last estimate, and weighs as its precision. */
function meanRoot(
  span: OutlookSpan,
  { swept, amps, source }: Place,
  { share, startS }: Solution,
  { transient, loop, sigmas }: Setting,
): number {
  const sources = source(startS);
  let [total, weights] = [0, 0];
  swept.forEach(({ startVolts, startAmps }, index) => {
    const { impedance, propagation } = transient.sweeps[index].equationsOf(span);
    const drop = block.apply(impedance, startAmps);
    const [a, b, c, d] = [
      sub(loop.of(startVolts), sources[index]),
      scale(loop.of(drop), -1),
      scale(loop.of(block.apply(propagation, startVolts)), 1 / 2),
      scale(loop.of(block.apply(propagation, drop)), -1 / 6),
    ].map((coefficient) => mul(coefficient, conj(amps[index])).im);
    const gradient = (x: number): number => b + x * (2 * c + 3 * d * x);
    let root = share;
    for (let step = 0; step < 4; step++) root -= (a + root * (b + root * (c + root * d))) / gradient(root);
    if (!(Math.abs(root - share) < 1 + (WITHIN_REACH * transient.end.outlook.extentM) / span.section.lengthM)) return;
    const weight = gradient(share) ** 2 / absSquared(amps[index]) / sigmas[index] ** 2;
    total += weight * root;
    weights += weight;
  });
  return weights > 0 ? total / weights : share;
}
