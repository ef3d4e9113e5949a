import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { robustFit } from './robust-fit.js';

const observation = (slopes: number[], value: number) => ({ slopes, value });

describe('robustFit', () => {
  it('is ridge regression when the observations agree', () => {
    const { values, statuses } = robustFit([observation([2], 4), observation([2], 5), observation([1], 2)], 1);
    expect(values[0]).toBeCloseTo((8 + 10 + 2) / (1 + 4 + 4 + 1), 12);
    expect(statuses).toEqual(['used', 'used', 'used']);
  });

  it('sets aside an observation that only itself can vouch for', () => {
    const agreeing = [5, 6, 7].map((slope) => observation([slope, 0], slope));
    const { values, statuses } = robustFit([...agreeing, observation([0, 8], 16)], 2);
    expect(statuses).toEqual(['used', 'used', 'used', 'uncorroborated']);
    expect(values[1]).toBe(0);
  });

  it('lets no one observation move what the others say by more than their own uncertainty allows', () => {
    const honest = [
      [5, 1],
      [6, 2],
      [7, 0],
      [4, 2],
    ].map(([a, b]) => observation([a, b], 0.8 * a));
    const number = (max: number) => fc.double({ min: -max, max, noNaN: true });
    const property = fc.property(number(50), number(50), number(300), (a, b, value) => {
      const { values } = robustFit([...honest, observation([a, b], value)], 2);
      for (const { slopes, value: wanted } of honest) {
        expect(Math.abs(slopes[0] * values[0] + slopes[1] * values[1] - wanted)).toBeLessThan(2.5);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
