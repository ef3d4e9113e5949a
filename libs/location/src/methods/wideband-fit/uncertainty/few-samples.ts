import type { WaveformCapture } from '#domain';
import type { Likelihood } from '../../../posterior/likelihood.js';

/**
 * The fault's own terms take up about this many recorded samples, and the fit learns its weights from the few that are
 * left. Chosen on simulated strikes on four networks, so that their intervals hold.
 */
const SPENT_SAMPLES = 18;

/** Widens the fit to a charging transient of few samples, whose residuals understate its errors. */
export function allowingForFewSamples(likelihood: Likelihood, waveforms: readonly WaveformCapture[]): Likelihood {
  const samples = Math.min(
    ...waveforms.map(({ disturbance, waveform }) => (disturbance.earthFault?.chargingS ?? Infinity) * waveform.rateHz),
  );
  if (samples === Infinity) return likelihood;
  const widening = Math.hypot(1, SPENT_SAMPLES / samples);
  const pieces = likelihood.pieces.map((piece) => ({
    ...piece,
    sigmaM: piece.sigmaM * widening,
    noiseM: piece.noiseM && piece.noiseM * widening,
    logLikelihood: piece.logLikelihood / widening ** 2,
  }));
  return { ...likelihood, pieces };
}
