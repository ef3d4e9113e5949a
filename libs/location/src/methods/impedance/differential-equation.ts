// v = R(x) i + L(x) di/dt + Rf if + Varc sign(if), sample by sample, with R(x) and L(x) the phase matrices of the path
// and the change of the current taken for the fault's own. Both sides are averaged twice over a short time, which
// turns the derivative into a difference and damps the ringing of the capacitance that the equation leaves out.
// It needs no phasor, so it works on a fault that lasts part of a cycle.
import { forwardZoneOf, type ZoneSpan } from '#network';
import { abs, type block, dot, leastBy } from '#numerics';
import { requireEarthPath, requireResolution } from './core/earthing.js';
import { loopOf } from './core/loop.js';
import { loopSignalsOf } from './core/loop-signals.js';
import { defineMethod, ifObservable } from '../method.js';
import { oneEndOf, onFeeder, widenedByNeglect } from './core/one-ended.js';
import { searchedNetwork } from './core/loading.js';
import { scaleError } from './core/reactance-error.js';
import { likelihoodOf, misfitOnSpan, type SectionEstimate } from './core/section-estimate.js';
import { mainRecording, readingBefore } from './core/transient.js';

/** The share of the current that bypasses the fault which is out of phase with it. */
const BYPASS_ANGLE_FRACTION = 0.5;

export const differentialEquation = defineMethod('differential-equation', (faultCase) => {
  const recording = mainRecording(faultCase);
  const loop = loopOf(faultCase.type);
  const reading = readingBefore(faultCase, recording);
  const zone = forwardZoneOf(searchedNetwork(faultCase), recording.monitor);
  requireEarthPath(zone.network, loop);
  const signals = loopSignalsOf(recording, loop);
  const omega = 2 * Math.PI * zone.network.frequencyHz;
  const [plus, minus] = loop.phases;
  // Every voltage below is a weighted sum of these signals, so a span costs nothing for each sample.
  const terms = [
    signals.volts,
    ...recording.phases.flatMap((_, index) => [signals.amps[index], signals.slopes[index]]),
  ];
  const freeTerms = terms.map(signals.withoutFault);
  const products = freeTerms.map((one) => freeTerms.map((other) => dot(one, other) / one.length));
  const resistances = terms.map(signals.resistanceOf);
  const meanProduct = (a: number[], b: number[]): number =>
    dot(
      a,
      products.map((row) => dot(row, b)),
    );
  const dropOf = (ohms: block.Matrix): number[] => {
    const weights = [0];
    for (const phase of recording.phases) {
      const inLoop = (part: number): number =>
        ohms[6 * plus + 2 * phase + part] - (minus === undefined ? 0 : ohms[6 * minus + 2 * phase + part]);
      weights.push(inLoop(0), inLoop(1) / omega);
    }
    return weights;
  };

  const loadSiemens = abs(loop.of(reading.amps.before)) / abs(loop.of(reading.volts.before));
  const estimates = zone.spansFor(loop).flatMap((span): (SectionEstimate<ZoneSpan> & { ownM: number })[] => {
    if (span.voltageRatio !== 1) return [];
    const { lengthM } = span.section;
    const [left, own] = [dropOf(span.pathOhm).map((weight, index) => (index === 0 ? 1 : -weight)), dropOf(span.ownOhm)];
    const ownSquared = meanProduct(own, own);
    const distancePu = meanProduct(left, own) / ownSquared;
    const rest = left.map((weight, index) => weight - distancePu * own[index]);
    const resistanceOhm = dot(rest, resistances);
    const estimateM = distancePu * lengthM;
    const ohmPerM = span.ownOhm[8 * plus + 1] / lengthM;
    const supplyOhm = abs(loop.of(reading.volts.before)) / signals.faultAmps;
    const bypassOhm =
      BYPASS_ANGLE_FRACTION * loadSiemens * supplyOhm * Math.hypot(resistanceOhm, ohmPerM * (span.startM + lengthM));
    const ownM = Math.hypot(
      (lengthM * Math.sqrt(Math.abs(meanProduct(rest, rest) / ownSquared))) / 2,
      scaleError(faultCase.priors) * (span.startM + lengthM),
    );
    return [
      {
        span,
        estimateM,
        sigmaM: bypassOhm / ohmPerM,
        ownM,
        misfit: 0,
        resistanceOhm: loop.resistanceOhm(resistanceOhm),
      },
    ];
  });
  // The load is the main thing left out: the phasors show what that costs, and without them it is reckoned.
  const neglecting = ifObservable(() => widenedByNeglect(oneEndOf(faultCase), estimates)) ?? estimates;
  const near = onFeeder(
    neglecting.map((estimate) => ({ ...estimate, sigmaM: Math.hypot(estimate.sigmaM, estimate.ownM) })),
  );
  requireResolution(leastBy(near, misfitOnSpan)?.sigmaM ?? 0, zone.extentM, zone.network, loop);
  return likelihoodOf(near);
});
