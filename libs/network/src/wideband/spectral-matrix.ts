import type { Spectra, Spectrum } from './spectra.js';

/** A small dense matrix of spectra, by rows. */
export type SpectralMatrix = Spectrum[][];

/** The sum of weight * value. The result may be one of the values, so it must not be changed. */
export function mix(spectra: Spectra, weights: readonly number[], values: readonly Spectrum[]): Spectrum {
  const first = weights.findIndex((weight) => weight !== 0);
  if (first < 0) return spectra.zero();
  if (weights[first] === 1 && weights.findLastIndex((weight) => weight !== 0) === first) return values[first];
  const total = spectra.scaled(values[first], weights[first]);
  for (let index = first + 1; index < weights.length; index++) {
    if (weights[index] !== 0) spectra.addScaled(total, values[index], weights[index]);
  }
  return total;
}

export function inner(spectra: Spectra, a: readonly Spectrum[], b: readonly Spectrum[]): Spectrum {
  const total = spectra.product(a[0], b[0]);
  for (let index = 1; index < a.length; index++) spectra.addProduct(total, a[index], b[index], 1);
  return total;
}

export function column(matrix: SpectralMatrix, index: number): Spectrum[] {
  return matrix.map((row) => row[index]);
}

/** A matrix of which only the lower triangle is computed. */
export function symmetric(size: number, entry: (row: number, column: number) => Spectrum): SpectralMatrix {
  const matrix = Array.from({ length: size }, (): Spectrum[] => []);
  for (let row = 0; row < size; row++) {
    for (let other = 0; other <= row; other++) matrix[row][other] = matrix[other][row] = entry(row, other);
  }
  return matrix;
}

/** A B A for symmetric A and B. */
export function sandwich(spectra: Spectra, a: SpectralMatrix, b: SpectralMatrix): SpectralMatrix {
  const ab = a.map((row) => b.map((other) => inner(spectra, row, other)));
  return symmetric(a.length, (row, other) => inner(spectra, ab[row], a[other]));
}

/** Gauss-Jordan. The matrices here have their weight on the diagonal, so no pivoting is needed. */
export function invert(spectra: Spectra, matrix: SpectralMatrix): SpectralMatrix {
  if (matrix.length === 1) return [[spectra.inverse(matrix[0][0])]];
  const rows = matrix.map((row) => row.map((value) => spectra.scaled(value, 1)));
  rows.forEach((_, at) => {
    const pivot = spectra.inverse(rows[at][at]);
    const pivotRow = rows[at].map((value, index) => (index === at ? pivot : spectra.product(value, pivot)));
    rows[at] = pivotRow;
    for (const row of rows) {
      if (row === pivotRow) continue;
      const factor = row[at];
      row[at] = spectra.zero();
      pivotRow.forEach((value, index) => spectra.addProduct(row[index], factor, value, -1));
    }
  });
  return rows;
}

/** from -= matrix values */
export function subtractProduct(
  spectra: Spectra,
  from: Spectrum[],
  matrix: SpectralMatrix,
  values: readonly Spectrum[],
): Spectrum[] {
  matrix.forEach((row, at) => row.forEach((entry, index) => spectra.addProduct(from[at], entry, values[index], -1)));
  return from;
}
