import { absSquared, add, type Complex, div, mul, ONE, sub, ZERO } from './complex.js';

/** Rows of a small dense matrix. */
export type ComplexMatrix = Complex[][];

export function squareMatrix<T>(size: number, element: (row: number, column: number) => T): T[][] {
  const rows: T[][] = [];
  for (let row = 0; row < size; row++) {
    const cells: T[] = [];
    for (let column = 0; column < size; column++) cells.push(element(row, column));
    rows.push(cells);
  }
  return rows;
}

export function multiplyComplex(matrix: ComplexMatrix, vector: readonly Complex[]): Complex[] {
  return matrix.map((row) => row.reduce((sum, cell, column) => add(sum, mul(cell, vector[column])), ZERO));
}

/** Gauss-Jordan with partial pivoting. A singular matrix gives elements that are not finite. */
export function invertComplex(matrix: ComplexMatrix): ComplexMatrix {
  const size = matrix.length;
  const rows = matrix.map((row, index) => [...row, ...row.map((_, column) => (column === index ? ONE : ZERO))]);
  for (let pivot = 0; pivot < size; pivot++) {
    let best = pivot;
    for (let row = pivot + 1; row < size; row++) {
      if (absSquared(rows[row][pivot]) > absSquared(rows[best][pivot])) best = row;
    }
    const scaled = rows[best].map((cell) => div(cell, rows[best][pivot]));
    rows[best] = rows[pivot];
    rows[pivot] = scaled;
    for (let row = 0; row < size; row++) {
      const factor = rows[row][pivot];
      if (row !== pivot) rows[row] = rows[row].map((cell, column) => sub(cell, mul(factor, scaled[column])));
    }
  }
  return rows.map((row) => row.slice(size));
}

/** Kron reduction: eliminates every index that is not in `keep`, and orders the rest like `keep`. */
export function kronReduce(matrix: ComplexMatrix, keep: readonly number[]): ComplexMatrix {
  let reduced = matrix;
  for (let gone = 0; gone < matrix.length; gone++) {
    const pivotRow = reduced[gone];
    if (keep.includes(gone) || absSquared(pivotRow[gone]) === 0) continue;
    reduced = reduced.map((row) => {
      const factor = div(row[gone], pivotRow[gone]);
      return row.map((cell, column) => sub(cell, mul(factor, pivotRow[column])));
    });
  }
  return keep.map((row) => keep.map((column) => reduced[row][column]));
}
