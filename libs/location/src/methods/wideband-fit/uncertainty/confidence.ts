// How far a fit's cost may be believed. Probability goes as exp(-cost / 2T), and the temperature T rises with each
// sign that the model is wrong in a way that the fit has no parameter for.
import { dot } from '#numerics';
import { type Misfit, POOR_MISFIT_SHARE } from './misfit.js';
import type { Fit } from '../estimation/profile.js';
import { deviationM, overshootM } from '../estimation/cost-parabola.js';

export interface Confidence {
  temperature: number;
  /** The share of a rival valley's height that counts. */
  valleyTrust: number;
  /** That the fault is on the model's lines at all. */
  onModel: number;
  /** The standard deviation of the place that is due to noise alone. */
  noiseM: number;
  warnings: string[];
}

/** Residuals that were whitened by their own statistics still claim about this many times the information they hold. */
const LEAST_TEMPERATURE = 2;
/** A rival valley differs from the best in a few smooth shapes, and so may what the model lacks. */
const VALLEY_TEMPERATURE = { fitted: 7, unfitted: 20 };
/** The share of the misfit's equivalent that may have gone into the place unseen: in a close fit, and in a poor one. */
const UNSEEN = { close: 0.12, poor: 0.6 };
/** The sum of the squared parameters, which a model that is within its priors seldom exceeds. */
const USUAL_STRAIN = 30;
const OVERSHOOT_DEVIATIONS = 3;
const ON_MODEL_WHEN_IN_SIGMA = 0.7;

export function confidenceIn({ profile, solution }: Fit, misfit: Misfit): Confidence {
  const { stretch, guess, cost } = solution;
  const strain = dot(guess.model, guess.model) / USUAL_STRAIN;
  const poorness = Math.min(1, misfit.share / POOR_MISFIT_SHARE);
  const unseenM = misfit.equivalentM * (UNSEEN.close + (UNSEEN.poor - UNSEEN.close) * poorness);
  const ofNoise = LEAST_TEMPERATURE * Math.max(1, cost / profile.whitening.count);
  const temperature = ofNoise * Math.max(1, strain) + (unseenM / deviationM(stretch)) ** 2;

  const beyondM = overshootM(stretch);
  const isBeyond = beyondM > OVERSHOOT_DEVIATIONS * deviationM(stretch) * Math.sqrt(ofNoise);
  const { model, isLarge } = profile.linear.problem;
  const { name } = model.plan.lines[stretch.piece.line];
  const warnings = [
    ...(poorness === 1 || strain > 3
      ? [
          'the model explains the waveforms poorly, so the interval is widened: check its switches, sources and capacitors, and the wiring',
        ]
      : []),
    ...(isBeyond
      ? [
          `the waveforms point beyond the end of ${name}: the fault may be on a line that the model lacks, or behind a switch or transformer`,
        ]
      : []),
  ];
  return {
    temperature,
    valleyTrust: Math.min(1, temperature / VALLEY_TEMPERATURE[isLarge ? 'unfitted' : 'fitted']),
    onModel: isBeyond ? ON_MODEL_WHEN_IN_SIGMA : 1,
    noiseM: Math.hypot(profile.noiseShare(stretch) * deviationM(stretch) * Math.sqrt(ofNoise), unseenM / 2),
    warnings,
  };
}
