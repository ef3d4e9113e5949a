import { describe, expect, it } from 'vitest';
import { type Random, seededRandom } from '#numerics';
import { onDay } from '../../../../test/support/strikes.js';
import { strikeRate } from './rate.js';
import { FALSE_WARNING_CHANCE, accelerationDetectedAt } from './acceleration.js';

/** A Poisson process, given the day by which so many strikes are expected. */
function poisson(random: Random, count: number, dayOf: (expected: number) => number): bigint[] {
  let expected = 0;
  return Array.from({ length: count }, () => onDay(dayOf((expected -= Math.log(1 - random.uniform())))));
}

function shareWarned(spots: number, count: number, dayOf: (expected: number) => number, sinceNs?: bigint): number {
  const random = seededRandom(7);
  return (
    Array.from({ length: spots }, () => accelerationDetectedAt(poisson(random, count, dayOf), sinceNs)).filter(Boolean)
      .length / spots
  );
}

describe('the early warning', () => {
  it.each([0.1, 7])('keeps to its false-alarm chance at a strike every %d days', (gapDays) => {
    for (const sinceNs of [undefined, onDay(0)]) {
      expect(shareWarned(2000, 60, (expected) => gapDays * expected, sinceNs)).toBeLessThanOrEqual(
        FALSE_WARNING_CHANCE,
      );
    }
  });

  it('comes within 50 strikes for a rate that doubles every week', () => {
    expect(shareWarned(500, 50, (expected) => 7 * Math.log2(1 + expected))).toBeGreaterThan(0.9);
  });

  it('comes within 12 of them on a feeder that was watched for two months before', () => {
    expect(shareWarned(500, 12, (expected) => 7 * Math.log2(1 + expected), onDay(-60))).toBeGreaterThan(0.9);
  });

  it('does not come for a strike a month, however long the silence before', () => {
    expect(
      accelerationDetectedAt(
        [0, 30, 60, 90, 120, 150, 180].map((day) => onDay(day)),
        onDay(-3650),
      ),
    ).toBeUndefined();
  });

  it('comes when a spot that was steady for a year strikes ten times as often', () => {
    const dayOf = (expected: number) => 14 * Math.min(expected, 26) + 1.4 * Math.max(0, expected - 26);
    expect(shareWarned(500, 50, dayOf)).toBeGreaterThan(0.9);
  });

  it('takes the strikes of one gale for a few', () => {
    const gale = Array.from({ length: 60 }, (_, index) => 40 + index / 180);
    expect(accelerationDetectedAt([0, 11, 25, ...gale].map((day) => onDay(day)))).toBeUndefined();
    expect(
      accelerationDetectedAt(
        gale.map((day) => onDay(day)),
        onDay(-60),
      ),
    ).toBeUndefined();
  });
});

describe('strikeRate', () => {
  const daily = Array.from({ length: 60 }, (_, day) => onDay(day));

  it('reads a steady rate, and one that has stopped', () => {
    expect(strikeRate(daily, onDay(59.5))).toEqual({ strikesPerWeek: expect.closeTo(7, 1), trend: 'steady' });
    expect(strikeRate(daily, onDay(100)).trend).toBe('falling');
    expect(strikeRate(daily.slice(0, 4), onDay(4)).trend).toBe('unknown');
  });

  it('finds the time in which a rate doubles', () => {
    const times = Array.from({ length: 60 }, (_, count) => onDay(30 * Math.log2(1 + count / 4)));
    const { trend, doublingDays } = strikeRate(times, times[59]);
    expect(trend).toBe('rising');
    expect(doublingDays! / 30).toBeCloseTo(1, 0.8);
  });
});
