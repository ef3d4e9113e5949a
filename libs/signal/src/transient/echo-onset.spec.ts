import { describe, expect, it } from 'vitest';
import { seededRandom } from '#numerics';
import { atOnsets } from './echo-onset.js';
import { findEchoes } from './echoes.js';
import { firstFront } from './first-front.js';

const [FIRST, DELAY] = [400.3, 180.6];

/** A step through a filter of about three samples' rise. */
const front = (n: number) => 1 / (1 + Math.exp(-n / 0.6));

/** The front's reflection off a capacitance, whose impulse response is 2 exp(-t / lag) / lag less an impulse. */
function offCapacitance(n: number, lag: number) {
  let charged = 0;
  for (let t = 0.005; t < 12 * lag; t += 0.01) charged += (0.01 * Math.exp(-t / lag) * front(n - t)) / lag;
  return 2 * charged - front(n);
}

function echoesOf(echo: (n: number) => number) {
  const random = seededRandom(1);
  const trace = Float64Array.from(
    { length: 700 },
    (_, n) => front(n - FIRST) + 0.5 * echo(n - FIRST - DELAY) + random.uniform(-0.001, 0.001),
  );
  const first = firstFront([trace], 402, 50)!;
  const picked = findEchoes(trace, first, 250)!.echoes;
  return { picked, timed: atOnsets(trace, first, picked) };
}

describe('atOnsets', () => {
  it('times an echo off a capacitance at its first swing, which is too small to be picked', () => {
    const { picked, timed } = echoesOf((n) => offCapacitance(n, 0.9));
    expect(picked[0].delaySamples - DELAY).toBeGreaterThan(1.2);
    expect(timed).toMatchObject([{ delaySamples: expect.closeTo(DELAY, 0), turned: true }]);
  });

  it('leaves a plain echo where it is', () => {
    expect(echoesOf(front).timed).toMatchObject([{ delaySamples: expect.closeTo(DELAY, 0), turned: false }]);
  });
});
