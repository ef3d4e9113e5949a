/**
 * Factors a symmetric positive-definite matrix in place, A = L L^T, reading and writing the lower triangle only.
 * Flat row-major storage keeps the fits that call this in their inner loops free of allocation.
 * Returns false when the matrix is not positive definite.
 */
export function choleskyFactor(matrix: Float64Array, size: number): boolean {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const rest = matrix[row * size + column] - partialDot(matrix, row * size, matrix, column * size, column);
      if (column < row) matrix[row * size + column] = rest / matrix[column * size + column];
      else if (rest > 0) matrix[row * size + row] = Math.sqrt(rest);
      else return false;
    }
  }
  return true;
}

/** Overwrites `vector` with L^-1 vector. */
export function forwardSubstitute(factor: Float64Array, vector: Float64Array): Float64Array {
  const size = vector.length;
  // Leading zeros stay zero.
  let first = 0;
  while (first < size && vector[first] === 0) first++;
  for (let row = first; row < size; row++) {
    const rest = vector[row] - partialDot(factor, row * size + first, vector, first, row - first);
    vector[row] = rest / factor[row * size + row];
  }
  return vector;
}

/** Overwrites `vector` with L^-T vector. */
export function backSubstitute(factor: Float64Array, vector: Float64Array): Float64Array {
  const size = vector.length;
  for (let row = size - 1; row >= 0; row--) {
    let rest = vector[row];
    for (let k = row + 1; k < size; k++) rest -= factor[k * size + row] * vector[k];
    vector[row] = rest / factor[row * size + row];
  }
  return vector;
}

/** Overwrites `vector` with A^-1 vector. */
export function choleskySolve(factor: Float64Array, vector: Float64Array): Float64Array {
  return backSubstitute(factor, forwardSubstitute(factor, vector));
}

/** Four running sums, as each addition waits for the one before. */
function partialDot(a: Float64Array, aFrom: number, b: Float64Array, bFrom: number, count: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let k = 0;
  for (; k + 3 < count; k += 4) {
    first += a[aFrom + k] * b[bFrom + k];
    second += a[aFrom + k + 1] * b[bFrom + k + 1];
    third += a[aFrom + k + 2] * b[bFrom + k + 2];
    fourth += a[aFrom + k + 3] * b[bFrom + k + 3];
  }
  for (; k < count; k++) first += a[aFrom + k] * b[bFrom + k];
  return first + second + third + fourth;
}
