import { describe, expect, it } from 'vitest';
import { Trail } from './trail.js';

/** One record a second, at the offset of its second. */
function after(seconds: number, history?: object): Trail {
  const trail = new Trail(0, history as any);
  trail.feederIds.add('north');
  for (let offset = 0; offset <= seconds; offset++) trail.advance(offset + 1, 1000 * offset);
  return trail;
}

describe('Trail', () => {
  it('goes on from the next record when no history is wanted', () => {
    expect(after(100).restartOffset()).toBe(101);
  });

  it('goes back by the history, or to the start while there is less', () => {
    expect(after(100, { seconds: 10 }).restartOffset()).toBe(90);
    expect(after(5, { seconds: 10 }).restartOffset()).toBe(0);
  });

  it('counts back from what a feeder still needs, and moves on once it is let go', () => {
    let neededMs = 40_000;
    const trail = after(100, { seconds: 10, neededSinceMs: () => neededMs });
    expect(trail.restartOffset()).toBe(30);
    neededMs = Infinity;
    expect(trail.restartOffset()).toBe(90);
  });
});
