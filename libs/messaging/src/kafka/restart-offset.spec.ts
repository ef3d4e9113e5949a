import { describe, expect, it } from 'vitest';
import { RestartOffset } from './restart-offset.js';

/** One record a second, at the offset of its second. */
function after(seconds: number, history?: object): RestartOffset {
  const restartOffset = new RestartOffset(0, history as any);
  restartOffset.feederIds.add('north');
  for (let offset = 0; offset <= seconds; offset++) restartOffset.advance(offset + 1, 1000 * offset);
  return restartOffset;
}

describe('RestartOffset', () => {
  it('goes on from the next record when no history is wanted', () => {
    expect(after(100).current()).toBe(101);
  });

  it('goes back by the history, or to the start while there is less', () => {
    expect(after(100, { seconds: 10 }).current()).toBe(90);
    expect(after(5, { seconds: 10 }).current()).toBe(0);
  });

  it('counts back from what a feeder still needs, and moves on once it is let go', () => {
    let neededMs = 40_000;
    const restartOffset = after(100, { seconds: 10, neededSinceMs: () => neededMs });
    expect(restartOffset.current()).toBe(30);
    neededMs = Infinity;
    expect(restartOffset.current()).toBe(90);
  });
});
