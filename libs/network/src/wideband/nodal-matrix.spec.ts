import { expect, it } from 'vitest';
import { ONE, ZERO, abs, add, complex, invertComplex, scale, seededRandom, squareMatrix, sub } from '#numerics';
import { Workspace } from './kernels/workspace.js';
import { NodalMatrix } from './nodal-matrix.js';
import { Spectra } from './spectra.js';

const SIZE = 12;

it.each([1, 2, 3])('solves and inverts a random mesh like a dense inverse (seed %d)', (seed) => {
  const random = seededRandom(seed);
  const spectra = new Spectra(new Workspace(), 2);
  const matrix = new NodalMatrix(spectra, SIZE);
  const dense = squareMatrix(SIZE, () => ZERO);
  const stamp = (row: number, column: number, value: typeof ONE) => {
    matrix.add(row, column, spectra.constant(value), 1);
    dense[row][column] = dense[column][row] = add(dense[row][column], value);
  };
  const later = (node: number) => node + 1 + Math.floor(random.uniform(0, SIZE - 1 - node));
  const tree = Array.from({ length: SIZE - 1 }, (_, node) => [node, later(node)]);
  const links = [...tree, ...[0, 2, 5].map((node) => [node, later(node)])];
  for (const [from, to] of links) {
    const siemens = complex(random.uniform(0.1, 1), random.normal());
    stamp(from, from, siemens);
    stamp(to, to, siemens);
    stamp(from, to, scale(siemens, -1));
  }
  stamp(SIZE - 1, SIZE - 1, ONE);
  matrix.factor();

  const inverse = invertComplex(dense);
  const volts = matrix.solve(new Map([[3, spectra.constant(ONE)]]));
  volts.forEach((value, node) => expect(abs(sub(spectra.get(value, 1), inverse[node][3]))).toBeLessThan(1e-10));
  for (const [row, column] of [...links, [0, 0]])
    expect(abs(sub(spectra.get(matrix.impedance(row, column), 1), inverse[row][column]))).toBeLessThan(1e-10);
});
