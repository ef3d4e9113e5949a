import { describe, expect, it } from 'vitest';
import { seededRandom } from '#numerics';
import { inceptionBySecondRate, inceptionBySubtraction } from '#signal';

const PER_CYCLE = 333.33;

/** A voltage that halves from sample `first` on. */
function sagging(first: number): Float64Array {
  const random = seededRandom(first);
  return Float64Array.from(
    { length: 1200 },
    (_, n) => (n < first ? 1 : 0.5) * Math.cos((2 * Math.PI * n) / PER_CYCLE) + 0.001 * random.normal(),
  );
}

describe('the inception detectors', () => {
  it.each([667, 700, 820])('both find a step at sample %d', (first) => {
    expect(inceptionBySecondRate(sagging(first), 600, 900)).toBe(first);
    expect(inceptionBySubtraction(sagging(first), PER_CYCLE, 600, 900)).toBe(first);
  });

  it('only subtraction finds a start at a voltage zero', () => {
    expect(inceptionBySecondRate(sagging(750), 600, 900)).toBeUndefined();
    expect(Math.abs(inceptionBySubtraction(sagging(750), PER_CYCLE, 600, 900)! - 751)).toBeLessThanOrEqual(1);
  });

  it('find nothing in a steady wave', () => {
    expect(inceptionBySecondRate(sagging(9999), 600, 1200)).toBeUndefined();
    expect(inceptionBySubtraction(sagging(9999), PER_CYCLE, 600, 1200)).toBeUndefined();
  });
});
