import { choleskyFactor, choleskySolve, type Complex, dot } from '#numerics';

export interface FitAlong {
  /** In the unit that `slope` is per. */
  shift: number;
  sigma: number;
  /** Chi-squared after the shift. */
  misfit: number;
  /** How far each mode moved, in its own standard deviations. */
  modeShifts: ArrayLike<number>;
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
  const columns = [...modes, slope];
  const size = columns.length;
  const normal = new Float64Array(size * size);
  const projections = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) normal[row * size + column] = dot(columns[row], columns[column]);
    if (row < modes.length) normal[row * size + row] += 1;
    projections[row] = -dot(columns[row], residual);
  }
  if (!choleskyFactor(normal, size)) return undefined;
  const shifts = choleskySolve(normal, projections.slice());
  return {
    shift: shifts[size - 1],
    // The last pivot is what the slope keeps after the modes have taken their part of it.
    sigma: 1 / normal[size * size - 1],
    misfit: Math.max(0, dot(residual, residual) - dot(shifts, projections)),
    modeShifts: shifts,
  };
}

/** Real and imaginary parts in turn, each value over its own standard deviation. */
export function whitened(values: readonly Complex[], sigmas: readonly number[]): number[] {
  const parts: number[] = [];
  for (let index = 0; index < values.length; index++)
    parts.push(values[index].re / sigmas[index], values[index].im / sigmas[index]);
  return parts;
}
