import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import loadWabt from 'wabt';
import { SampleRing } from '../sample-ring.js';
import { KERNELS_BASE64 } from './assembled.js';
import { binMeans } from './bin-means.js';

/** Has wrapped, and holds all but the first third of the samples. */
function ringOf(VA: Float32Array) {
  const IA = VA.map((value) => -2 * value);
  const ring = new SampleRing(
    { startNs: 0n, rateHz: 1, synchronised: true, channels: { VA, IA } },
    (2 * VA.length) / 3,
  );
  ring.append([VA, IA], 0, VA.length);
  return ring;
}

it('ships the binary that its text assembles to', async () => {
  const text = readFileSync(new URL('kernels.wat', import.meta.url), 'utf8');
  const { buffer } = (await loadWabt()).parseWat('kernels.wat', text).toBinary({});
  expect(KERNELS_BASE64.replaceAll('\n', '')).toBe(Buffer.from(buffer).toString('base64'));
});

it.each([0.75, 2.5, 4, 7.3, 20.83, 5000.5])('averages a staircase over bins of %d samples', (width) => {
  const areaTo = (x: number) => Math.floor(x) * (x - (Math.floor(x) + 1) / 2);
  const edge = (bin: number) => 0.3 + bin * width;
  const ring = ringOf(Float32Array.from({ length: 3 * Math.ceil(32 * width) }, (_, n) => n));
  const means = binMeans(ring, 0.3, width, 50, 40);
  for (let k = 0; k < 40; k++) {
    const expected = (areaTo(edge(51 + k)) - areaTo(edge(50 + k))) / width;
    expect([means[k] / expected, means[40 + k] / expected]).toEqual([expect.closeTo(1, 4), expect.closeTo(-2, 4)]);
  }
});

it('lets a gap spoil only its own bin', () => {
  const samples = new Float32Array(60).fill(1);
  samples[36] = NaN;
  expect([...binMeans(ringOf(samples), 0.5, 5, 6, 3).subarray(0, 3)]).toEqual([1, NaN, 1]);
});
