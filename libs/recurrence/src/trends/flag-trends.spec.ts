import { describe, expect, it } from 'vitest';
import type { TrendPoint, TrendQuantity } from '#domain';
import { seededRandom } from '#numerics';
import { onDay } from '../../../../test/support/strikes.js';
import { flagTrends } from './flag-trends.js';

/** Eight weeks of hourly points, with 1 % of noise from hour to hour and from day to day. */
function series(quantity: TrendQuantity, factorOn: (day: number) => number, seed = 1): TrendPoint[] {
  const random = seededRandom(seed);
  const weather = Array.from({ length: 56 }, () => 0.01 * random.normal());
  return Array.from({ length: 56 * 24 }, (_, hour) => {
    const factor = factorOn(hour / 24) * (1 + weather[Math.floor(hour / 24)] + 0.01 * random.normal());
    const origin = { feederId: 'town', monitorId: 'SUB', timeNs: onDay(hour / 24) };
    return { ...origin, quantity, resistanceOhm: 40 * factor, reactanceOhm: 30 * factor, quality: 1 };
  });
}

const load = (day: number) => (Math.floor(day) % 7 >= 5 ? 1.8 : 1) / (0.7 - 0.3 * Math.cos(2 * Math.PI * day));

describe('flagTrends', () => {
  it('ignores the cycles of the day and the week', () => {
    for (let seed = 0; seed < 10; seed++) expect(flagTrends(series('positive', load, seed))).toEqual([]);
  });

  it('ignores them when the monitor has lately been on only by night', () => {
    const isNight = ({ timeNs }: TrendPoint) => (timeNs - onDay(0)) % (onDay(1) - onDay(0)) < onDay(0.2) - onDay(0);
    expect(flagTrends(series('positive', load).filter((point) => point.timeNs < onDay(45) || isNight(point)))).toEqual(
      [],
    );
  });

  it.each([1.6, 0.5])('finds a step by a factor of %d beneath those cycles, and its day', (factor) => {
    const flags = flagTrends(series('positive', (day) => load(day) * (day >= 44 ? factor : 1)).reverse());
    expect(flags).toMatchObject([{ shape: 'step', part: 'resistance', sinceNs: onDay(44) }]);
    expect(flags[0].afterOhm / flags[0].beforeOhm).toBeCloseTo(factor, 1);
  });

  it('finds a drift, and its size', () => {
    const flags = flagTrends(series('line', (day) => 1 + (0.15 * day) / 56));
    expect(flags).toMatchObject([{ shape: 'drift', share: expect.closeTo(0.15 * 0.8, 1.5) }]);
  });

  it.each<[string, TrendQuantity, (day: number) => number]>([
    ['has not lasted', 'line', (day) => (day >= 53 ? 1.5 : 1)],
    ['has gone back', 'line', (day) => (day >= 30 && day < 50 ? 1.5 : 1)],
    ['is too small to matter', 'line', (day) => (day >= 30 ? 1.03 : 1)],
    ['is in the loops of different faults', 'fault', (day) => (day >= 30 ? 2 : 1)],
  ])('passes over a change that %s', (_, quantity, factorOn) => {
    expect(flagTrends(series(quantity, factorOn))).toEqual([]);
  });

  it('passes over points of poor quality', () => {
    const points = series('line', (day) => (day >= 30 ? 2 : 1));
    expect(flagTrends(points)).toHaveLength(1);
    expect(flagTrends(points.map((point) => ({ ...point, quality: point.timeNs < onDay(30) ? 1 : 0.2 })))).toEqual([]);
  });
});
