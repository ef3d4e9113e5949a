import { squareMatrix } from '#numerics';

/** mu0/4pi: Carson's earth return under an overhead line. */
export const CARSON_EARTH_H_PER_M = 1e-7;

/** Keeps an ideal connection invertible. */
export const MIN_OHM = 1e-7;

/** The phase matrix of a transposed line. As in OpenDSS, one conductor alone takes the positive-sequence value. */
export function fromSequence(conductors: number, positive: number, zero: number): number[][] {
  const mutual = conductors === 1 ? 0 : (zero - positive) / 3;
  return squareMatrix(conductors, (row, column) => (row === column ? positive + mutual : mutual));
}

export function scaleMatrix(matrix: number[][], factor: number): number[][] {
  return matrix.map((row) => row.map((cell) => cell * factor));
}
