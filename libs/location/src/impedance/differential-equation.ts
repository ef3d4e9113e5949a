// v = R(x) i + L(x) di/dt + Rf if + Varc sign(if), sample by sample, with R(x) and L(x) the phase matrices of the path
// and the change of the current taken for the fault's own. Both sides are averaged twice over a short time, which
// turns the derivative into a difference and damps the ringing of the capacitance that the equation leaves out.
// It needs no phasor, so it works on a fault that lasts part of a cycle.
import { abs, type block, dot, leastBy, rms } from '#numerics';
import type { FaultCase } from '../method.js';
import { requireEarthPath, requireResolution } from './core/earthing.js';
import { loopOf } from './core/loop.js';
import { loopSignalsOf } from './core/loop-signals.js';
import { defineMethod, orSkipped } from './core/method.js';
import { exactSpots, oneEndOf, onFeeder } from './core/one-ended.js';
import { searchedNetwork } from './core/loading.js';
import { outlookOf, type OutlookSpan } from './core/outlook.js';
import { scaleError } from './core/reactance-error.js';
import { findingOf, misfitOnSpan, type Spot } from './core/spots.js';
import { mainRecording, readingBefore } from './core/transient.js';

/** The share of the current that bypasses the fault which is out of phase with it. */
const BYPASS_ANGLE_SHARE = 0.5;

export const differentialEquation = defineMethod('differential-equation', (faultCase) => {
  const recording = mainRecording(faultCase);
  const loop = loopOf(faultCase.type);
  const reading = readingBefore(faultCase, recording);
  const outlook = outlookOf(searchedNetwork(faultCase.network), recording.monitor);
  requireEarthPath(outlook.network, loop);
  const signals = loopSignalsOf(recording, loop);
  const omega = 2 * Math.PI * outlook.network.frequencyHz;
  const [plus, minus] = loop.phases;
  const dropOf = (ohms: block.Matrix): Float64Array => {
    const drop = new Float64Array(signals.volts.length);
    recording.phases.forEach((phase, index) => {
      const [re, im] = [0, 1].map(
        (part) => ohms[6 * plus + 2 * phase + part] - (minus === undefined ? 0 : ohms[6 * minus + 2 * phase + part]),
      );
      for (let n = 0; n < drop.length; n++)
        drop[n] += re * signals.amps[index][n] + (im / omega) * signals.slopes[index][n];
    });
    return drop;
  };

  const loadSiemens = abs(loop.of(reading.amps.before)) / abs(loop.of(reading.volts.before));
  const exact = exactEstimates(faultCase);
  const spots = outlook.spansFor(loop).flatMap((span): Spot<OutlookSpan>[] => {
    if (span.voltageRatio !== 1) return [];
    const { lengthM } = span.section;
    const upstream = dropOf(span.pathOhm);
    const [left, own] = [signals.volts.map((value, n) => value - upstream[n]), dropOf(span.ownOhm)];
    const [free, freeOwn] = [left, own].map(signals.withoutFault);
    const share = dot(free, freeOwn) / dot(freeOwn, freeOwn);
    const unexplained = rms(free.map((value, n) => value - share * freeOwn[n]));
    const resistanceOhm = signals.resistanceOf(left.map((value, n) => value - share * own[n]));
    const estimateM = share * lengthM;
    const ohmPerM = span.ownOhm[8 * plus + 1] / lengthM;
    // The load is the main thing left out: the phasors show what that costs, and without them it is reckoned.
    const reference = exact?.get(span);
    const supplyOhm = abs(loop.of(reading.volts.before)) / signals.faultAmps;
    const neglectM = reference
      ? reference.sigmaM + Math.abs(estimateM - reference.estimateM) / 2
      : (BYPASS_ANGLE_SHARE * loadSiemens * supplyOhm * Math.hypot(resistanceOhm, ohmPerM * (span.startM + lengthM))) /
        ohmPerM;
    const sigmaM = Math.hypot(
      neglectM,
      (lengthM * unexplained) / rms(freeOwn) / 2,
      scaleError(faultCase.priors) * (span.startM + lengthM),
    );
    return [{ span, estimateM, sigmaM, misfit: 0, resistanceOhm: loop.resistanceOhm(resistanceOhm) }];
  });
  const near = onFeeder(spots);
  requireResolution(leastBy(near, misfitOnSpan)?.sigmaM ?? 0, outlook.extentM, outlook.network, loop);
  return findingOf(near, faultCase.topology);
});

function exactEstimates(faultCase: FaultCase): Map<OutlookSpan, Spot> | undefined {
  const spots = orSkipped(() => exactSpots(oneEndOf(faultCase)));
  return 'skipped' in spots ? undefined : spots;
}
