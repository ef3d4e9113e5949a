import { choleskyFactor, choleskySolve } from './cholesky.js';

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  // Two running sums, as each addition waits for the one before.
  let even = 0;
  let odd = 0;
  let index = 0;
  for (; index + 1 < a.length; index += 2) {
    even += a[index] * b[index];
    odd += a[index + 1] * b[index + 1];
  }
  return even + odd + (index < a.length ? a[index] * b[index] : 0);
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
  const squares = columns.map((_, index) => normal[index * size + index]);
  if (!choleskyFactor(normal, size)) return undefined;
  // Rounding can leave a pivot just above zero.
  if (squares.some((square, index) => normal[index * size + index] ** 2 < 1e-15 * square)) return undefined;
  const projections = Float64Array.from(columns, (column) => dot(column, target));
  const coefficients = choleskySolve(normal, projections.slice());
  return { coefficients, residualSquares: Math.max(0, dot(target, target) - dot(coefficients, projections)) };
}
