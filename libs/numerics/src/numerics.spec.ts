import { Matrix, inverse, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { complex, invertComplex, leastSquares, mean, quantile, rms, seededRandom, squareMatrix } from './index.js';

const random = seededRandom(5);
const normals = (count: number) => Array.from({ length: count }, () => random.normal());

it('solves least squares as a singular value decomposition does', () => {
  const [columns, target] = [[normals(31), normals(31), normals(31)], normals(31)];
  const expected = solve(new Matrix(columns).transpose(), Matrix.columnVector(target), true).to1DArray();
  expect([...leastSquares(columns, target)!.coefficients]).toEqual(expected.map((value) => expect.closeTo(value, 10)));
  expect(leastSquares([columns[0], columns[0]], target)).toBeUndefined();
});

it('inverts a complex matrix as its real form of twice the size inverts', () => {
  const matrix = squareMatrix(3, () => complex(random.normal(), random.normal()));
  const realForm = (of: typeof matrix) => [
    ...of.map((row) => [...row.map(({ re }) => re), ...row.map(({ im }) => -im)]),
    ...of.map((row) => [...row.map(({ im }) => im), ...row.map(({ re }) => re)]),
  ];
  expect(Matrix.sub(inverse(realForm(matrix)), realForm(invertComplex(matrix))).norm()).toBeLessThan(1e-12);
});

it("draws a normal distribution's mean, deviation and tail", () => {
  const draws = normals(40_000);
  expect([mean(draws), rms(draws), quantile(draws, 0.975)]).toEqual([0, 1, 1.96].map((to) => expect.closeTo(to, 1)));
});
