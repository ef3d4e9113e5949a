/**
 * Factors a symmetric positive-definite matrix in place, A = L L^T, reading and writing the lower triangle only.
 * Flat row-major storage keeps the fits that call this in their inner loops free of allocation.
 * Returns false when the matrix is not positive definite.
 */
export function choleskyFactor(matrix: Float64Array, size: number): boolean {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let rest = matrix[row * size + column];
      for (let k = 0; k < column; k++) rest -= matrix[row * size + k] * matrix[column * size + k];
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
  for (let row = 0; row < size; row++) {
    let rest = vector[row];
    for (let k = 0; k < row; k++) rest -= factor[row * size + k] * vector[k];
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
