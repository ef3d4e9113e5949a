export function mapMatrix<T>(
  matrix: readonly (readonly number[])[],
  change: (value: number, row: number, column: number) => T,
): T[][] {
  return matrix.map((values, row) => values.map((value, column) => change(value, row, column)));
}
