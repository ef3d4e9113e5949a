import { describe, expect, it } from 'vitest';
import { abs, polar, sub } from '#numerics';
import { estimatePhasor, sequenceComponents } from '#signal';

describe('estimatePhasor', () => {
  it.each([
    [960, 60, 0.01, 1e-9],
    [15_360, 60, 0.05, 1e-9],
    [1000, 60, 0.02, 0.01],
    [20_000, 49.3, 0.004, 0.001],
  ])(
    'at %d Hz on %d Hz removes harmonics and an offset that decays in %d s',
    (rateHz, frequencyHz, decayS, tolerance) => {
      const samples = Float64Array.from({ length: rateHz / 10 }, (_, n) => {
        const angle = (2 * Math.PI * frequencyHz * n) / rateHz;
        return (
          Math.SQRT2 * Math.cos(angle + 0.7) +
          0.1 * Math.cos(3 * angle) +
          0.05 * Math.sin(5 * angle) -
          1.4 * Math.exp(-n / rateHz / decayS)
        );
      });
      for (const cycles of [1.25, 2, 3.6]) {
        const phasor = estimatePhasor(samples, rateHz, frequencyHz, 5, 5 + Math.round((cycles * rateHz) / frequencyHz));
        expect(abs(sub(phasor, polar(1, 0.7)))).toBeLessThan(tolerance);
      }
    },
  );

  it('refuses less than a cycle', () => {
    expect(() => estimatePhasor(new Float32Array(99), 1000, 50, 0, 19)).toThrow(/whole cycle of 20/);
  });
});

describe('sequenceComponents', () => {
  it('finds only the positive sequence when B lags A', () => {
    const { zero, positive, negative } = sequenceComponents(
      [0, -1, 1].map((third) => polar(2, (2 * Math.PI * third) / 3)),
    );
    expect([abs(zero), positive.re, abs(negative)]).toEqual([0, 2, 0].map((value) => expect.closeTo(value, 12)));
  });
});
