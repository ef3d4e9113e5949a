import { choleskyFactor, choleskySolve } from './cholesky.js';

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  if (a instanceof Float64Array && b instanceof Float64Array) return dotOfDoubles(a, b);
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

/** A loop that only ever sees one kind of array runs several times faster. */
function dotOfDoubles(a: Float64Array, b: Float64Array): number {
  // Two running sums, as each addition waits for the one before.
  let even = 0;
  let odd = 0;
  const paired = a.length & ~1;
  for (let index = 0; index < paired; index += 2) {
    even += a[index] * b[index];
    odd += a[index + 1] * b[index + 1];
  }
  return even + odd + (paired < a.length ? a[paired] * b[paired] : 0);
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
