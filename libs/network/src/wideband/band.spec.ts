import { expect, it } from 'vitest';
import { ONE, add, complex, div } from '#numerics';
import { Band } from './band.js';
import { Workspace } from './kernels/workspace.js';

const [RATE_HZ, SPAN_S, STEP_AT_S, DECAY_PER_S] = [100_000, 0.03, 0.004, 80];

it('takes a step through 1/(s + a) to its closed form, away from the edges', () => {
  const band = new Band(new Workspace(), { spanS: SPAN_S, mostHz: 5000, mostSamples: 256, steadyHz: [50] });
  const step = new Float64Array((SPAN_S - STEP_AT_S) * RATE_HZ).fill(1);
  const lag = band.transient.of((slot) => div(ONE, add(band.s[slot], complex(DECAY_PER_S))));
  const spectrum = band.transient.product(band.transform([step], RATE_HZ, STEP_AT_S + 0.5 / RATE_HZ)[0], lag);
  const count = Math.floor((SPAN_S - band.reachS) / band.stepS);
  const errors = [...band.toTimes([spectrum], new Float64Array(count), count)].flatMap((value, n) => {
    const afterS = n * band.stepS - STEP_AT_S;
    const expected = afterS < 0 ? 0 : 1 - Math.exp(-DECAY_PER_S * afterS);
    return Math.abs(afterS) > band.reachS ? [Math.abs(value * DECAY_PER_S - expected)] : [];
  });
  expect(errors.length).toBeGreaterThan(100);
  expect(Math.max(...errors)).toBeLessThan(2e-3);
});
