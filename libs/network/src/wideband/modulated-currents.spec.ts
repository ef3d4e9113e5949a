import { expect, it } from 'vitest';
import { Band } from './band.js';
import type { ModelContext } from './circuit-model.js';
import { Workspace } from './kernels/workspace.js';
import { currentShapes } from './modulated-currents.js';

it.each([1, -1, 0, 3])('transforms back to a rising sinusoid of order %d', (order) => {
  const band = new Band(new Workspace(), { spanS: 0.04, mostHz: 5000, mostSamples: 256, steadyHz: [50] });
  const context = { band, network: { frequencyHz: 50 }, window: { fromS: 0.002, toS: 0.04 } } as ModelContext;
  const [{ byPhase }] = currentShapes(context, [{ order, atCycles: 0.4, riseCycles: 0.25, sigma: 1 }]);
  const count = Math.floor(0.035 / band.stepS);
  band.toTimes([byPhase[1]], new Float64Array(count), count).forEach((amperes, n) => {
    const afterS = Math.max(0, n * band.stepS - 0.01);
    const expected = -Math.expm1(-afterS / 0.005) * Math.cos(order * 100 * Math.PI * afterS - (2 * Math.PI) / 3);
    expect(Math.abs(amperes - expected)).toBeLessThan(0.02);
  });
});
