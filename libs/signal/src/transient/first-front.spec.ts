import { describe, expect, it } from 'vitest';
import { rms, seededRandom } from '#numerics';
import { findEchoes } from './echoes.js';
import { firstFront } from './first-front.js';
import { aerialPhases, karenbauer } from './karenbauer.js';
import { strongFrontBySteps, strongFrontByWavelet } from './strong-front.js';

/** A smooth edge that is half way up at zero, as a recorder's filter leaves a step. */
const edge = (samples: number) => 0.5 + 0.5 * Math.tanh(1.2 * samples);

/** Fronts of [index, height] on the slope of a power-frequency wave. */
function trace(fronts: number[][], noise: number, seed = 1) {
  const random = seededRandom(seed);
  const waves = (n: number) => fronts.reduce((total, [at, height]) => total + height * edge(n - at), 0);
  return Float32Array.from({ length: 3000 }, (_, n) => 5 * Math.sin(n * 3e-5) + waves(n) + noise * random.normal());
}

function pick(samples: Float32Array, strong = strongFrontBySteps([samples])) {
  return strong === undefined ? undefined : firstFront([samples], strong, 1000);
}

describe('the first front', () => {
  it.each([
    ['boxes', (samples: Float32Array) => strongFrontBySteps([samples])],
    ['the wavelet', (samples: Float32Array) => strongFrontByWavelet([samples], 1e7)],
  ])('is timed well within a sample at 30 dB, when found by %s', (_, find) => {
    const scores = Array.from({ length: 40 }, (__, seed) => {
      const at = 1500 + seed / 7;
      const samples = trace([[at, seed % 2 ? 1 : -1]], 10 ** (-30 / 20), seed);
      const front = pick(samples, find(samples))!;
      expect(Math.abs(front.index - at)).toBeLessThan(0.3);
      return (front.index - at) / front.uncertaintySamples;
    });
    expect(rms(scores)).toBeLessThan(1.5);
  });

  it('is the weak one that comes before a strong one', () => {
    const front = pick(
      trace(
        [
          [1400.3, 0.15],
          [1700, 1],
        ],
        0.01,
      ),
    )!;
    expect(front.index).toBeCloseTo(1400.3, 0);
    expect(front.heights[0]).toBeCloseTo(0.15, 1);
  });

  it('is not the crosstalk ahead of a spike', () => {
    expect(
      pick(
        trace(
          [
            [1400, 0.01],
            [1500, 1],
            [1503, -1],
          ],
          0.002,
        ),
      )!.index,
    ).toBeCloseTo(1500, 0);
  });

  it('is found neither in noise nor in one wild sample', () => {
    for (let seed = 0; seed < 20; seed++) expect(pick(trace([], 0.03, seed).fill(2, 1500, 1501))).toBeUndefined();
  });
});

it('finds the echoes with their delays and signed heights', () => {
  const samples = trace(
    [
      [1000, 2],
      [1250.4, 1],
      [1611, -0.5],
    ],
    0.005,
  );
  expect(findEchoes(samples, pick(samples)!, 1500)!.echoes).toEqual([
    { delaySamples: expect.closeTo(250.4, 0), height: expect.closeTo(0.5, 1) },
    { delaySamples: expect.closeTo(611, 0), height: expect.closeTo(-0.25, 1) },
  ]);
});

it('parts three phases into modes that add up to them again', () => {
  const { aerial, ground } = karenbauer([9], [3], [-6]);
  expect(ground[0]).toBe(2);
  expect(aerialPhases(aerial.map(([value]) => value))).toEqual([7, 1, -8]);
});
