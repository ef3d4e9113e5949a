import { describe, expect, it } from 'vitest';
import { Workspace } from '#network/wideband';
import { dot, rms, seededRandom } from '#numerics';
import type { Problem } from '../problem.js';
import { Whitening } from './whitening.js';

const [COUNT, FIRST] = [4000, 8];
const problemOf = (rows: number) =>
  ({ model: { terminals: Array(rows).fill({}) }, measured: { count: COUNT, first: FIRST }, peakVolts: 1 }) as Problem;
const noise = (seed: number) => {
  const random = seededRandom(seed);
  return Float64Array.from({ length: COUNT }, () => random.normal());
};
const correlation = (a: Float64Array, b: Float64Array) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));

function whitened(rows: Float64Array[], preFault: number[] = []) {
  const residual = Float64Array.from([...rows.flatMap((row) => [...row]), ...preFault]);
  const whitening = Whitening.learn(problemOf(rows.length), residual, 'sharp');
  const workspace = new Workspace();
  const at = whitening.filterIn(workspace)(workspace.put(residual));
  const white = workspace.data.slice(at, at + residual.length);
  return { whitening, white, row: (row: number) => white.subarray(row * COUNT + FIRST, (row + 1) * COUNT) };
}

describe('on x[n] = 0.9 x[n-1] + 5 e[n]', () => {
  const innovations = noise(1);
  let last = 0;
  const { whitening, row } = whitened([innovations.map((value) => (last = 0.9 * last + 5 * value))]);

  it('recovers e', () => {
    expect(correlation(row(0), innovations.subarray(FIRST))).toBeGreaterThan(0.98);
    expect(rms(row(0))).toBeCloseTo(1, 0.8);
  });

  it('has the log-determinant of the process, ln 25 for each sample', () => {
    expect(Math.abs(whitening.logDeterminant / whitening.count - Math.log(25))).toBeLessThan(0.1);
  });
});

it('takes out of a row what it shares with the row before', () => {
  const [shared, own] = [noise(2), noise(3)];
  const { row } = whitened([shared, own.map((value, n) => value + 3 * shared[n])]);
  expect(Math.abs(correlation(row(0), row(1)))).toBeLessThan(0.03);
  expect(correlation(row(1), own.subarray(FIRST))).toBeGreaterThan(0.98);
});

it('weighs a burst of misfit down to the size of the rest', () => {
  const { white } = whitened([noise(4).map((value, n) => (n >= 1000 && n < 1100 ? 20 * value : value))]);
  expect(rms(white.subarray(1010, 1090))).toBeLessThan(1.5);
});

it('ignores the samples before the first, and limits a miss of the pre-fault state', () => {
  const { white } = whitened([noise(5)], [1.5, -40]);
  expect(white.subarray(0, FIRST).every((value) => value === 0)).toBe(true);
  expect([...white.subarray(COUNT)]).toEqual([1.5, -2]);
});
