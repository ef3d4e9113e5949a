import { describe, expect, it } from 'vitest';
import { topologyOf } from '#network';
import { forkedFeeder, WIRE } from '../../../../test/support/forked-feeder.js';
import type { FaultCase } from '../methods/method.js';
import { findingOf } from './finding.js';
import { mixtureOf } from './likelihood.js';
import { requireUseful } from './support.js';

const topology = topologyOf(forkedFeeder());
type Peak = [line: string, offsetM: number, sigmaM: number, probability: number];
const likelihood = (name: string, peaks: Peak[], on = topology) => ({
  basis: [name],
  ...mixtureOf(
    peaks.map(([line, offsetM, sigmaM, probability]) => {
      const found = on.line(line)!;
      return { line: found, boundsM: [0, found.lengthM], offsetM, sigmaM, probability };
    }),
  ),
});
const locate = (...methods: Peak[][]) =>
  findingOf(
    methods.map((peaks, index) => likelihood('ab'[index], peaks)),
    topology,
  );
const near = (metres: number) => expect.closeTo(metres, -0.3);

describe('one likelihood', () => {
  it('gives a Gaussian its mean, 1.96 standard deviations, and all but the chance of a blunder', () => {
    expect(locate([['east', 1000, 30, 1]]).candidates).toEqual([
      {
        line: 'east',
        offsetM: near(1000),
        distanceM: near(5000),
        intervalM: [near(5000 - 58.8), near(5000 + 58.8)],
        probability: expect.closeTo(0.995, 3),
      },
    ]);
  });

  it("keeps a half Gaussian's interval on the network, and its end inside the interval", () => {
    const [{ distanceM, intervalM }] = locate([['east', 3000, 100, 1]]).candidates;
    expect([distanceM, ...intervalM]).toEqual([near(7000 - 67.4), expect.closeTo(7000 - 224.1, -1), near(7000)]);
  });

  it('adds an error that all places share to the interval', () => {
    const shared = { ...likelihood('a', [['east', 1000, 30, 1]]), sharedErrorM: () => 40 };
    expect(findingOf([shared], topology).candidates[0].intervalM).toEqual([near(5000 - 98), near(5000 + 98)]);
  });

  it.each<[string, Peak]>([
    ['another branch', ['west', 900, 5, 0.3]],
    ['the same line', ['east', 2000, 5, 0.3]],
    ['the way to it', ['trunk', 900, 5, 0.3]],
  ])('lists a peak on %s as a rival, with its own probability', (_, rival) => {
    const { candidates } = locate([['east', 900, 5, 0.6], rival]);
    expect(candidates.map(({ line, offsetM, probability }) => [line, offsetM, probability])).toEqual([
      ['east', near(900), expect.closeTo(0.6, 3)],
      [rival[0], near(rival[1]), expect.closeTo(0.3, 3)],
    ]);
  });

  it('takes the lines within sight of a junction for one place', () => {
    const { candidates } = locate([
      ['trunk', 4000, 5, 0.2],
      ['east', 0, 5, 0.4],
      ['west', 0, 5, 0.4],
    ]);
    expect(candidates).toMatchObject([{ probability: expect.closeTo(0.995, 3) }]);
  });

  it('keeps apart two places of a ring that are equally far from the source', () => {
    const ring = topologyOf(forkedFeeder(`New Line.tie bus1=east_end bus2=west_end length=2 ${WIRE}`));
    const peaks: Peak[] = [
      ['tie', 300, 5, 0.7],
      ['tie', 1700, 5, 0.3],
    ];
    expect(findingOf([likelihood('a', peaks, ring)], ring).candidates).toMatchObject([
      { offsetM: near(300), distanceM: near(7300) },
      { offsetM: near(1700), distanceM: near(7300) },
    ]);
  });
});

describe('two likelihoods', () => {
  it('join as the product of their Gaussians', () => {
    const [joined] = locate([['trunk', 1000, 30, 1]], [['trunk', 1100, 40, 1]]).candidates;
    expect(joined.distanceM).toEqual(near(1036));
    expect(joined.intervalM).toEqual([near(1036 - 1.96 * 24), near(1036 + 1.96 * 24)]);
  });

  it('let the broad one choose among the sharp places', () => {
    const sharp: Peak[] = [
      ['west', 900, 5, 0.5],
      ['east', 900, 5, 0.5],
    ];
    const [best] = locate(sharp, [['east', 1000, 200, 1]]).candidates;
    expect(best.line).toBe('east');
    expect(best.probability).toBeGreaterThan(0.95);
  });

  it('are both kept, unsure and with a warning, when they disagree', () => {
    const { candidates, warnings } = locate([['trunk', 500, 5, 1]], [['trunk', 3000, 50, 1]]);
    expect(candidates.map(({ distanceM }) => Math.round(distanceM)).sort((a, b) => a - b)).toEqual([500, 3000]);
    expect(candidates[0].probability).toBeCloseTo(0.5, 2);
    expect(warnings).toEqual(['a (500 m) and b (3000 m) disagree by more than their intervals allow']);
  });
});

it('gives no place for a faint fault unless its interval is narrow', () => {
  const faint = { topology, waveforms: [{ disturbance: { highImpedance: true } }] } as FaultCase;
  const judge = (sigmaM: number) => () => requireUseful(locate([['trunk', 2000, sigmaM, 1]]).candidates[0], faint);
  expect(judge(900)).toThrow('too little current');
  expect(judge(100)).not.toThrow();
});
