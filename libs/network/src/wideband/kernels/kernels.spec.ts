import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import loadWabt from 'wabt';
import { type Complex, ONE, add, complex, div, mul, scale, seededRandom } from '#numerics';
import { Spectra } from '../spectra.js';
import { KERNELS_BASE64 } from './assembled.js';
import { Workspace } from './workspace.js';

it('ships the binary that its text assembles to', async () => {
  const text = readFileSync(new URL('kernels.wat', import.meta.url), 'utf8');
  const { buffer } = (await loadWabt()).parseWat('kernels.wat', text).toBinary({});
  expect(KERNELS_BASE64.replaceAll('\n', '')).toBe(Buffer.from(buffer).toString('base64'));
});

it('agrees with plain complex arithmetic on an odd number of slots', () => {
  const random = seededRandom(1);
  const spectra = new Spectra(new Workspace(), 7);
  const [a, b, c] = [0, 1, 2].map(() => Array.from({ length: 7 }, () => complex(random.normal(), random.normal())));
  const [x, y, z] = [a, b, c].map((values) => spectra.of((slot) => values[slot]));
  const blended = spectra.zero();
  spectra.blend(blended, x, y, z, 2, 3, 4);
  const cases: [number, (slot: number) => Complex][] = [
    [spectra.product(x, y), (n) => mul(a[n], b[n])],
    [spectra.inverse(x), (n) => div(ONE, a[n])],
    [spectra.addScaled(spectra.scaled(x, 2), y, -3), (n) => add(scale(a[n], 2), scale(b[n], -3))],
    [spectra.addProduct(spectra.scaled(z, 1), x, y, 5), (n) => add(c[n], scale(mul(a[n], b[n]), 5))],
    [blended, (n) => add(add(scale(a[n], 2), scale(b[n], 3)), scale(c[n], 4))],
  ];
  for (const [spectrum, expected] of cases) {
    for (let slot = 0; slot < 7; slot++) {
      const { re, im } = expected(slot);
      expect(spectra.get(spectrum, slot)).toEqual({ re: expect.closeTo(re, 12), im: expect.closeTo(im, 12) });
    }
  }
});

it('keeps its values when the memory grows', () => {
  const workspace = new Workspace();
  const vector = workspace.put(Float64Array.from({ length: 21 }, (_, index) => index + 1));
  workspace.reserve(workspace.data.length);
  expect(workspace.dot(vector, vector, 21)).toBe((21 * 22 * 43) / 6);
});
