// Z = R + j w L by weighted least squares: R is the mean of the real part, and L the slope of the imaginary.
import { type Complex, complex, dot, sum } from '#numerics';
import type { PulseResponse } from './response.js';

export interface SeriesFit {
  resistanceOhm: number;
  inductanceH: number;
  /** At the middle of the band that was fitted. */
  ohms: Complex;
  noiseOhm: number;
}

/** Fits the lowest `count` frequencies of the response, or of a model's `ohms` under the response's weights. */
export function fitSeries(
  { frequenciesHz, transfers: [measured] }: PulseResponse,
  count = frequenciesHz.length,
  ohms: readonly Complex[] = measured.ohms,
): SeriesFit {
  const weights = measured.noiseOhm.slice(0, count).map((noiseOhm) => noiseOhm ** -2);
  const omegas = weights.map((_, bin) => 2 * Math.PI * frequenciesHz[bin]);
  const weightedOmegas = weights.map((weight, bin) => weight * omegas[bin]);
  const [resistances, reactances] = [ohms.map(({ re }) => re), ohms.map(({ im }) => im)];
  const resistanceOhm = dot(weights, resistances) / sum(weights);
  const inductanceH = dot(weightedOmegas, reactances) / dot(weightedOmegas, omegas);
  const middleOmega = Math.sqrt(dot(weightedOmegas, omegas) / sum(weights));
  return {
    resistanceOhm,
    inductanceH,
    ohms: complex(resistanceOhm, middleOmega * inductanceH),
    noiseOhm: sum(weights) ** -0.5,
  };
}
