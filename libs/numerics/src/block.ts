// Three-phase complex algebra on flat arrays, real and imaginary parts interleaved and matrices by rows.
// It does the work of complex-matrix.ts some twenty times faster, for the inner loops of network solvers.
import { type Complex, complex } from './complex.js';

/** Three by three. */
export type Matrix = readonly number[];
export type Vector = readonly number[];

// Every array starts as a copy of one that holds a fraction, so that all share V8's layout for doubles.
const BLANK_MATRIX = Array.from({ length: 18 }, () => 0.5).fill(0);
const BLANK_VECTOR = BLANK_MATRIX.slice(0, 6);

export const ZERO_MATRIX: Matrix = BLANK_MATRIX;
export const ZERO_VECTOR: Vector = BLANK_VECTOR;
export const IDENTITY: Matrix = diagonal(vector([complex(1), complex(1), complex(1)]));

export function vector(elements: readonly Complex[]): Vector {
  const result = BLANK_VECTOR.slice();
  elements.forEach(({ re, im }, index) => {
    result[2 * index] = re;
    result[2 * index + 1] = im;
  });
  return result;
}

/** Spreads a smaller matrix over the given rows and columns. */
export function matrix(elements: readonly (readonly Complex[])[], indices: readonly number[] = [0, 1, 2]): Matrix {
  const result = BLANK_MATRIX.slice();
  for (let row = 0; row < indices.length; row++) {
    for (let column = 0; column < indices.length; column++) {
      const at = 6 * indices[row] + 2 * indices[column];
      result[at] = elements[row][column].re;
      result[at + 1] = elements[row][column].im;
    }
  }
  return result;
}

export function diagonal(elements: Vector): Matrix {
  const result = BLANK_MATRIX.slice();
  for (let index = 0; index < 3; index++) {
    result[8 * index] = elements[2 * index];
    result[8 * index + 1] = elements[2 * index + 1];
  }
  return result;
}

/** Element `index` of a vector, or element 3 row + column of a matrix. */
export function element(values: Vector | Matrix, index: number): Complex {
  return complex(values[2 * index], values[2 * index + 1]);
}

export function elements(values: Vector): Complex[] {
  return [element(values, 0), element(values, 1), element(values, 2)];
}

/** a + factor b, of two vectors or two matrices. */
export function add(a: readonly number[], b: readonly number[], factor = 1): readonly number[] {
  const result = a.slice();
  for (let index = 0; index < result.length; index++) result[index] += factor * b[index];
  return result;
}

export function sub(a: readonly number[], b: readonly number[]): readonly number[] {
  return add(a, b, -1);
}

/** Multiplies a vector or a matrix by re + j im. */
export function scale(values: readonly number[], re: number, im = 0): readonly number[] {
  const result = values.slice();
  for (let index = 0; index < result.length; index += 2) {
    result[index] = values[index] * re - values[index + 1] * im;
    result[index + 1] = values[index] * im + values[index + 1] * re;
  }
  return result;
}

export function norm(values: readonly number[]): number {
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += values[index] * values[index];
  return Math.sqrt(squares);
}

/** The sum of a_i b_i, with no conjugate. */
export function dot(a: Vector, b: Vector): Complex {
  return complex(
    a[0] * b[0] - a[1] * b[1] + a[2] * b[2] - a[3] * b[3] + a[4] * b[4] - a[5] * b[5],
    a[0] * b[1] + a[1] * b[0] + a[2] * b[3] + a[3] * b[2] + a[4] * b[5] + a[5] * b[4],
  );
}

export function apply(a: Matrix, x: Vector): Vector {
  const result = BLANK_VECTOR.slice();
  for (let row = 0, at = 0; row < 6; row += 2, at += 6) {
    result[row] =
      a[at] * x[0] - a[at + 1] * x[1] + a[at + 2] * x[2] - a[at + 3] * x[3] + a[at + 4] * x[4] - a[at + 5] * x[5];
    result[row + 1] =
      a[at] * x[1] + a[at + 1] * x[0] + a[at + 2] * x[3] + a[at + 3] * x[2] + a[at + 4] * x[5] + a[at + 5] * x[4];
  }
  return result;
}

export function applyTransposed(a: Matrix, x: Vector): Vector {
  const result = BLANK_VECTOR.slice();
  for (let at = 0; at < 6; at += 2) {
    result[at] =
      a[at] * x[0] - a[at + 1] * x[1] + a[at + 6] * x[2] - a[at + 7] * x[3] + a[at + 12] * x[4] - a[at + 13] * x[5];
    result[at + 1] =
      a[at] * x[1] + a[at + 1] * x[0] + a[at + 6] * x[3] + a[at + 7] * x[2] + a[at + 12] * x[5] + a[at + 13] * x[4];
  }
  return result;
}

/** base + factor a b. */
export function mulAdd(base: Matrix, a: Matrix, b: Matrix, factor = 1): Matrix {
  const result = base.slice();
  for (let row = 0; row < 18; row += 6) {
    for (let inner = 0; inner < 3; inner++) {
      const re = factor * a[row + 2 * inner];
      const im = factor * a[row + 2 * inner + 1];
      if (re === 0 && im === 0) continue;
      for (let column = 0, at = 6 * inner; column < 6; column += 2, at += 2) {
        result[row + column] += re * b[at] - im * b[at + 1];
        result[row + column + 1] += re * b[at + 1] + im * b[at];
      }
    }
  }
  return result;
}

export function mul(a: Matrix, b: Matrix): Matrix {
  return mulAdd(ZERO_MATRIX, a, b);
}

/** With `imaginarySign` -1, the conjugate transpose. */
export function transpose(a: Matrix, imaginarySign = 1): Matrix {
  const result = BLANK_MATRIX.slice();
  for (let row = 0; row < 3; row++) {
    for (let column = 0; column < 3; column++) {
      result[6 * row + 2 * column] = a[6 * column + 2 * row];
      result[6 * row + 2 * column + 1] = imaginarySign * a[6 * column + 2 * row + 1];
    }
  }
  return result;
}

const ALL = [0, 1, 2];

/**
 * The inverse of the part in these rows and columns, with zeros elsewhere.
 * It does not pivot, which suits the matrices of passive networks and normal equations.
 */
export function invert(a: Matrix, indices: readonly number[] = ALL): Matrix {
  const result = BLANK_MATRIX.slice();
  for (const row of indices) {
    for (const column of indices) {
      result[6 * row + 2 * column] = a[6 * row + 2 * column];
      result[6 * row + 2 * column + 1] = a[6 * row + 2 * column + 1];
    }
  }
  for (const pivot of indices) {
    const top = 6 * pivot;
    const size = result[8 * pivot] ** 2 + result[8 * pivot + 1] ** 2;
    const inverseRe = result[8 * pivot] / size;
    const inverseIm = -result[8 * pivot + 1] / size;
    result[8 * pivot] = 1;
    result[8 * pivot + 1] = 0;
    for (let at = top; at < top + 6; at += 2) {
      const re = result[at];
      result[at] = re * inverseRe - result[at + 1] * inverseIm;
      result[at + 1] = re * inverseIm + result[at + 1] * inverseRe;
    }
    for (const row of indices) {
      if (row === pivot) continue;
      const at = 6 * row + 2 * pivot;
      const re = result[at];
      const im = result[at + 1];
      result[at] = result[at + 1] = 0;
      for (let column = 0; column < 6; column += 2) {
        result[6 * row + column] -= re * result[top + column] - im * result[top + column + 1];
        result[6 * row + column + 1] -= re * result[top + column + 1] + im * result[top + column];
      }
    }
  }
  return result;
}
