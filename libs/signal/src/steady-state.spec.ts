import { expect, it } from 'vitest';
import { seededRandom } from '#numerics';
import { fitSteadyState } from './steady-state.js';

const wave = (rateHz, count, noise) => {
  const random = seededRandom(1);
  return Float64Array.from({ length: count }, (_, n) => {
    const angle = (2 * Math.PI * 59.7 * n) / rateHz;
    return 3 + 100 * Math.cos(angle + 0.5) + 4 * Math.sin(5 * angle) + noise * random.normal();
  });
};

it.each([960, 20_000])('recovers frequency, offset and harmonics from two cycles at %i Hz', (rateHz) => {
  const count = Math.round(rateHz / 25);
  const { frequencyHz, orders, channels } = fitSteadyState([wave(rateHz, count, 0)], rateHz, 60, 5, count);
  expect(frequencyHz).toBeCloseTo(59.7, 3);
  expect(channels[0].offset).toBeCloseTo(3, 2);
  expect(channels[0].peaks[0].re).toBeCloseTo(100 * Math.cos(0.5), 2);
  expect(channels[0].peaks[0].im).toBeCloseTo(100 * Math.sin(0.5), 2);
  expect(channels[0].peaks[orders.indexOf(5)].im).toBeCloseTo(-4, 2);
});

it('measures the noise, and is not led astray by a dead channel', () => {
  const { frequencyHz, channels } = fitSteadyState(
    [wave(20_000, 1000, 0.5), new Float32Array(1000)],
    20_000,
    60,
    0,
    1000,
  );
  expect(frequencyHz).toBeCloseTo(59.7, 1);
  expect(channels[0].noise).toBeCloseTo(0.5, 1);
});

it('declines less than a cycle', () => {
  expect(fitSteadyState([wave(960, 15, 0)], 960, 60, 0, 15)).toBeUndefined();
});
