import { expect, it } from 'vitest';
import { topologyOf } from '#network';
import { forkedFeeder } from '../../../../test/support/forked-feeder.js';
import type { FamilyAnswer, FaultCase } from '../methods/method.js';
import { fuse } from './fusion.js';
import { ifSupported } from './support.js';

const topology = topologyOf(forkedFeeder());
const answer = (name: string, ...places: [line: string, offsetM: number, sigmaM: number, chance: number][]) => ({
  basis: [name],
  candidates: places.map(([line, offsetM, sigmaM, probability]): FamilyAnswer['candidates'][0] => {
    const distanceM = topology.distanceM({ line, offsetM });
    return { line, offsetM, distanceM, intervalM: [distanceM - 1.96 * sigmaM, distanceM + 1.96 * sigmaM], probability };
  }),
});

it('joins two answers as the product of their Gaussians', () => {
  const [joined] = fuse(answer('a', ['trunk', 1000, 30, 1]), answer('b', ['trunk', 1100, 40, 1]), topology).candidates;
  expect(joined.distanceM).toBeCloseTo(1036);
  expect(joined.intervalM).toEqual([expect.closeTo(1036 - 1.96 * 24), expect.closeTo(1036 + 1.96 * 24)]);
});

it('lets the broad answer choose among the sharp places', () => {
  const sharp = answer('a', ['west', 900, 5, 0.5], ['east', 900, 5, 0.5]);
  const [best] = fuse(sharp, answer('b', ['east', 1000, 200, 1]), topology).candidates;
  expect(best.line).toBe('east');
  expect(best.probability).toBeGreaterThan(0.95);
});

it('keeps both, unsure and with a warning, when they disagree', () => {
  const joined = fuse(answer('a', ['trunk', 500, 5, 1]), answer('b', ['trunk', 3000, 50, 1]), topology);
  expect(joined.candidates.map(({ distanceM }) => distanceM)).toEqual([500, 3000]);
  expect(joined.candidates[0].probability).toBeLessThan(0.6);
  expect(joined.warnings).toEqual(['a (500 m) and b (3000 m) disagree by more than their intervals allow']);
});

it('gives no place for a faint fault unless its interval is narrow', () => {
  const faint = { topology, waveforms: [{ disturbance: { highImpedance: true } }] } as FaultCase;
  expect(ifSupported(answer('a', ['trunk', 2000, 900, 1]), faint)).toHaveProperty('skipped');
  expect(ifSupported(answer('a', ['trunk', 2000, 100, 1]), faint)).toHaveProperty('candidates');
});
