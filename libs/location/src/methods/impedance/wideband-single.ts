// Aboshady's method. Away from power frequency the supply is a short circuit, and the fault is a source Vf that
// switches on the opposite of the pre-fault voltage, behind a resistance. From a section's start, to third order,
//
//   V(x) = Vs - x Z Is + x^2 ZY Vs / 2 - x^3 ZY Z Is / 6 = Vf + Rf If
//
// so Im((V(x) - Vf) conj(If)) = 0 is a cubic in x at each frequency, and the answer is the mean of their roots.
// Vf and If depend on x, so the steps repeat. The source switches on at the detected inception less the travel time.
// The paper then moves that instant by whole samples; here it moves until all frequencies agree best on x and Rf.
import type { Line, Swept, ZoneSpan } from '#network';
import { abs, absSquared, block, clamp, conj, leastBy, mul, scale, sub } from '#numerics';
import { inceptionBySecondRate, inceptionBySubtraction } from '#signal';
import { inceptionMarginS, type Recording } from '../wideband-fit/measurements/recording.js';
import { requireResolution } from './core/earthing.js';
import { endOf } from './core/end.js';
import { type FaultLoop, loopOf } from './core/loop.js';
import { defineMethod } from '../method.js';
import { onFeeder } from './core/one-ended.js';
import { scaleError } from './core/reactance-error.js';
import { likelihoodOf, misfitOnSpan, type SectionEstimate } from './core/section-estimate.js';
import { type StepFit, StepSource, type StepTerms } from './core/step-source.js';
import { FEWEST_FREQUENCIES, mainRecording, readingBefore, type Transient, transientOf } from './core/transient.js';

interface Setting {
  transient: Transient;
  source: StepSource;
  loop: FaultLoop;
  /** When the first wave reached the monitor, after the capture's inception. */
  arrivalS: number;
  /** What the model leaves unexplained, by frequency. */
  unmodelled: number[];
}

/** The fraction of a step of the pre-fault voltage that the model leaves unexplained at the lowest frequency. */
const UNMODELLED = 0.001;
/** The share of the distance that the filter and the mean of roots leave with an exact model. */
const LEAST_ERROR = 0.001;
const ARC_VOLTS = 1000;
const REPEATS = 3;
const DIFFERENCE_STEP = 0.02;
/** A span is worked through when its first estimate is within this share of the feeder from it. */
const WITHIN_REACH = 0.015;
/** Errors of the model are alike at neighbouring frequencies, so a fit's own standard deviation is too small. */
const CORRELATION = 2;

export const widebandSingle = defineMethod('wideband-single', (faultCase) => {
  const { priors } = faultCase;
  const recording = mainRecording(faultCase);
  const loop = loopOf(faultCase.type);
  const transient = transientOf(endOf(faultCase, readingBefore(faultCase, recording)), recording);
  const { zone, reading } = transient.end;
  const { band } = transient;
  const unmodelled = band.map(() => (UNMODELLED * abs(loop.of(reading.volts.before))) / abs(band[0]));
  const setting = {
    transient,
    loop,
    source: new StepSource(transient, loop),
    arrivalS: arrivalS(recording, loop),
    unmodelled,
  };
  const fitted = zone.spansFor(loop).flatMap((span) => estimateOn(span, setting) ?? []);

  // What the best place leaves unexplained, an arc above all, counts as noise.
  const inflation =
    CORRELATION ** 2 * Math.max(1, (leastBy(fitted, misfitOnSpan)?.misfit ?? 0) / (2 * band.length - 3));
  const lineError = Math.hypot(
    LEAST_ERROR,
    scaleError(priors),
    loop.isEarthFault ? priors.earthPath / 8 : 0,
    priors.capacitance / 8,
  );
  const estimates = fitted.map((estimate) => ({
    ...estimate,
    misfit: estimate.misfit / inflation,
    sigmaM: Math.hypot(
      estimate.sigmaM * Math.sqrt(inflation),
      estimate.arcM,
      lineError * (estimate.span.startM + estimate.estimateM),
    ),
  }));
  requireResolution(leastBy(estimates, misfitOnSpan)?.sigmaM ?? 0, zone.extentM, zone.network, loop);
  return likelihoodOf(onFeeder(estimates));
});

/** The earlier of the two detectors' findings on a faulted phase's voltage, half a sample back. */
function arrivalS({ channels, phases, inception, rateHz, steady }: Recording, loop: FaultLoop): number {
  const volts = channels[Math.max(0, phases.indexOf(loop.phases[0]))];
  const [from, to] = [Math.floor(inception - inceptionMarginS(rateHz) * rateHz), Math.ceil(inception + 3)];
  const found = [
    inceptionBySecondRate(volts, from, to),
    inceptionBySubtraction(volts, rateHz / steady.frequencyHz, from, to),
  ];
  return (Math.min(inception, ...found.map((sample) => sample ?? inception)) - 0.5 - inception) / rateHz;
}

/** sqrt(LC) of the fastest mode. */
function slownessSPerM({ inductanceH: [henries], capacitanceF: [farads], lengthM }: Line): number {
  return Math.sqrt(Math.abs((henries[0] - (henries[1] ?? 0)) * (farads[0] - (farads[1] ?? 0)))) / lengthM;
}

function estimateOn(span: ZoneSpan, setting: Setting): (SectionEstimate<ZoneSpan> & { arcM: number }) | undefined {
  const { lengthM, line } = span.section;
  const { transient, source, loop, unmodelled } = setting;
  const preFault = (distancePu: number): block.Vector => transient.end.phasorsAt(span, distancePu).before.volts;
  const atEnds = (frequencies?: number): StepTerms[] =>
    ([0, 1] as const).map((distancePu) =>
      source.terms(distancePu, transient.atEnd(span, distancePu, frequencies), preFault(distancePu)),
    );
  const lowest = atEnds(FEWEST_FREQUENCIES);
  const startS = setting.arrivalS - slownessSPerM(line) * (span.startM + lengthM / 2);
  // The first steps lean on the lowest frequencies, where a wrong instant does least harm.
  const cautious = unmodelled.map((sigma, index) => sigma * (index + 1));
  let best = source.fit(lowest[0], lowest[1], cautious, { distancePu: 0.5, resistanceOhm: 0, startS, bend: 0 }, 2);
  const isOff = ({ distancePu, fit }: StepFit, reach: number): boolean =>
    !fit || Math.abs(distancePu - 0.5) > 0.5 + (reach * transient.end.zone.extentM) / lengthM;
  if (isOff(best, 3 * WITHIN_REACH)) return undefined;
  const [start, finish] = atEnds();
  best = source.fit(start, finish, cautious, best, 4);
  if (isOff(best, WITHIN_REACH)) return undefined;

  const noise = transient.noiseAt(span, clamp(best.distancePu, 0, 1), loop.weights);
  const sigmas = unmodelled.map((sigma, index) => Math.hypot(sigma, noise[index]));
  if (isOff(best, WITHIN_REACH / 5)) best = source.fit(start, finish, sigmas, best, 3);
  let rootPu = best.distancePu;
  let places = [start, finish];
  for (let repeat = 0; repeat < REPEATS && !isOff(best, WITHIN_REACH / 5); repeat++) {
    const distancePu = clamp(best.distancePu, 0, 1);
    const swept = transient.at(span, distancePu);
    places = [
      source.terms(distancePu, swept, preFault(distancePu)),
      source.terms(
        distancePu + DIFFERENCE_STEP,
        transient.at(span, distancePu + DIFFERENCE_STEP),
        preFault(distancePu + DIFFERENCE_STEP),
      ),
    ];
    best = source.fit(places[0], places[1], sigmas, best, 3);
    const settled = Math.abs(clamp(best.distancePu, 0, 1) - distancePu) < DIFFERENCE_STEP;
    rootPu = settled && !isOff(best, 0) ? meanRoot(span, swept, places[0], best, sigmas, setting) : best.distancePu;
    if (settled) break;
  }
  const { fit, resistanceOhm } = best;
  if (!fit) return undefined;
  // The method knows no arc. How far one would move the answer goes into the interval.
  const arcM = Math.abs(source.fit(places[0], places[1], sigmas, best, 2, ARC_VOLTS).distancePu - rootPu) * lengthM;
  return {
    span,
    estimateM: rootPu * lengthM,
    sigmaM: fit.sigma * lengthM,
    misfit: fit.misfit,
    arcM,
    resistanceOhm: loop.resistanceOhm(resistanceOhm),
  };
}

/** Each frequency's root is the one that Newton's rule finds from the last estimate, and weighs as its precision. */
function meanRoot(
  span: ZoneSpan,
  swept: Swept[],
  here: StepTerms,
  best: StepFit,
  sigmas: number[],
  { transient, source, loop }: Setting,
): number {
  const [sources] = source.spectra([here], best);
  let [total, weights] = [0, 0];
  swept.forEach(({ startVolts, startAmps }, index) => {
    const { impedance, propagation } = transient.sweeps[index].equationsOf(span);
    const drop = block.apply(impedance, startAmps);
    const [a, b, c, d] = [
      sub(loop.of(startVolts), sources[index]),
      scale(loop.of(drop), -1),
      scale(loop.of(block.apply(propagation, startVolts)), 1 / 2),
      scale(loop.of(block.apply(propagation, drop)), -1 / 6),
    ].map((coefficient) => mul(coefficient, conj(here.amps[index])).im);
    const gradient = (x: number): number => b + x * (2 * c + 3 * d * x);
    let root = here.distancePu;
    for (let step = 0; step < 4; step++) root -= (a + root * (b + root * (c + root * d))) / gradient(root);
    if (!(Math.abs(root - here.distancePu) < 1 + (WITHIN_REACH * transient.end.zone.extentM) / span.section.lengthM))
      return;
    const weight = gradient(here.distancePu) ** 2 / absSquared(here.amps[index]) / sigmas[index] ** 2;
    total += weight * root;
    weights += weight;
  });
  return weights > 0 ? total / weights : best.distancePu;
}
