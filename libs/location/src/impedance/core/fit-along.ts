import { type Complex, dot, leastSquares } from '#numerics';

export interface FitAlong {
  /** In the unit that `slope` is per. */
  shift: number;
  sigma: number;
  /** Chi-squared after the shift. */
  misfit: number;
  /** How far each mode moved, in its own standard deviations. */
  modeShifts: number[];
}

/**
 * Minimises |residual + shift slope + sum of a_k mode_k|^2 + sum of a_k^2. Each mode is what one standard deviation
 * of a model error does to the residuals, and all vectors are in standard deviations of the independent noise.
 */
export function fitAlong(
  residual: readonly number[],
  slope: readonly number[],
  modes: readonly (readonly number[])[],
): FitAlong | undefined {
  const padded = (values: readonly number[], own = -1): number[] => [
    ...values,
    ...modes.map((_, index) => Number(index === own)),
  ];
  const columns = modes.map(padded);
  const [target, along] = [padded(residual), padded(slope)];
  const fit = leastSquares([along, ...columns], target);
  const precision = columns.length > 0 ? leastSquares(columns, along)?.residualSquares : dot(along, along);
  if (!fit || !precision) return undefined;
  const [shift, ...modeShifts] = Array.from(fit.coefficients, (coefficient) => -coefficient);
  return { shift, sigma: 1 / Math.sqrt(precision), misfit: fit.residualSquares, modeShifts };
}

/** Real and imaginary parts in turn, each value over its own standard deviation. */
export function whitened(values: readonly Complex[], sigmas: readonly number[]): number[] {
  return values.flatMap(({ re, im }, index) => [re / sigmas[index], im / sigmas[index]]);
}
