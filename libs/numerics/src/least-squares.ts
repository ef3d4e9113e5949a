import { choleskyFactor, choleskySolve } from './cholesky.js';

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

export interface LinearFit {
  coefficients: Float64Array;
  residualSquares: number;
}

/** Minimises |target - sum of coefficient * column|^2. Undefined when the columns are dependent. */
export function leastSquares(columns: readonly ArrayLike<number>[], target: ArrayLike<number>): LinearFit | undefined {
  const size = columns.length;
  const normal = new Float64Array(size * size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) normal[row * size + column] = dot(columns[row], columns[column]);
  }
  if (!choleskyFactor(normal, size)) return undefined;
  const projections = Float64Array.from(columns, (column) => dot(column, target));
  const coefficients = choleskySolve(normal, projections.slice());
  return { coefficients, residualSquares: Math.max(0, dot(target, target) - dot(coefficients, projections)) };
}
