import { describe, expect, it } from 'vitest';
import type { Disturbance } from '#domain';
import { disturbancesIn, secondsOf } from '../../../../test/support/detections.js';
import { SETTINGS, type Scene, recordScene } from '../../../../test/support/small-feeder.js';

const head = (scene: Scene) => recordScene(scene).head;
const story = ({ segments }: Disturbance) =>
  segments.map(({ state, type, reclose }) => [reclose && 'reclose', type ?? state].filter(Boolean).join(' '));

function expectStarts({ segments }: Disturbance, startsS: number[], withinS: number) {
  segments.forEach(({ startNs }, index) => expect(Math.abs(secondsOf(startNs) - startsS[index])).toBeLessThan(withinS));
}

describe('the stages of an incident', () => {
  const twoShots: Scene = {
    seconds: 2,
    rateHz: 3200,
    frequencyHz: 50.2,
    faults: [{ type: 'BG', ohm: 5, span: [0.1, 9] }],
    closed: [
      [-9, 0.2],
      [0.7, 0.8],
    ],
  };

  it('runs through trip, reclosure and lockout', () => {
    const [only, ...others] = disturbancesIn(head(twoShots), { ...SETTINGS, reclaimS: 1 });
    expect(others).toEqual([]);
    expect(story(only)).toEqual(['BG', 'open', 'reclose BG', 'lockout']);
    expectStarts(only, [0.1, 0.205, 0.7, 0.805], 0.007);
    expect(only.selfClearing).toBe(false);
  });

  it('knows a lockout at once from the number of attempts, and claims none before its time', () => {
    expect(story(disturbancesIn(head(twoShots), { ...SETTINGS, recloseAttempts: 1 })[0]).at(-1)).toBe('lockout');
    expect(story(disturbancesIn(head(twoShots))[0]).at(-1)).toBe('open');
  });

  it.each(['CG', 'AB', 'ABC'] as const)('ends with a reclosure that holds, at both ends of the line: %s', (type) => {
    const ends = recordScene({
      seconds: 1,
      faults: [{ type, ohm: 2, span: [0.1, 0.3] }],
      closed: [
        [-9, 0.18],
        [0.6, 9],
      ],
    });
    for (const record of [ends.head, ends.end]) {
      expect(disturbancesIn(record).map(story)).toEqual([[type, 'open', 'reclose healthy']]);
    }
  });

  it('follows a fault that spreads', () => {
    const faults = (['AG', 'BG', 'CG'] as const).map((type, n) => ({
      type,
      ohm: 3,
      span: [0.1 + 0.1 * n, 9] as [number, number],
    }));
    const found = disturbancesIn(head({ seconds: 0.6, faults, closed: [[-9, 0.45]] }));
    expect(found.map(story)).toEqual([['AG', 'ABG', expect.stringMatching(/^ABC/), 'open']]);
    expectStarts(found[0], [0.1, 0.2, 0.3, 0.455], 0.007);
  });

  it('follows an earth fault into a cross-country fault', () => {
    const record = head({
      seconds: 0.6,
      neutral: 'isolated',
      faults: [
        { type: 'AG', ohm: 5, span: [0.1, 9] },
        { type: 'CG', ohm: 5, span: [0.4, 9] },
      ],
    });
    expect(disturbancesIn(record).map(story)).toEqual([['AG', 'CAG']]);
  });

  it('does not call a fault self-clearing that a breaker elsewhere cleared', () => {
    const found = disturbancesIn(
      head({ seconds: 0.5, faults: [{ type: 'AG', ohm: 2, span: [0.1, 0.2], upstream: true }] }),
    );
    expect(found).toMatchObject([{ selfClearing: false, segments: [{ state: 'fault' }, { state: 'healthy' }] }]);
  });

  it.each([0.015, 0.03, 0.05, 0.1, 0.3])('finds a fault %d s after a capacitor was switched', (laterS) => {
    const record = head({
      seconds: 0.6,
      switched: [{ re: 0.5, im: -300, span: [0.1, 9] }],
      faults: [{ type: 'CG', ohm: 20, span: [0.1 + laterS, 9] }],
    });
    const faults = disturbancesIn(record).filter(({ nature }) => nature === 'fault');
    expect(faults).toMatchObject([{ type: 'CG' }]);
    expect(Math.abs(secondsOf(faults[0].inceptionNs) - 0.1 - laterS)).toBeLessThan(laterS < 0.02 ? 0.02 : 0.002);
  });
});

describe('a self-clearing strike', () => {
  it.each([
    [0.1025, 0.103, 1],
    [0.1, 0.101, 30],
    [0.1, 0.101, 1],
    [0.097, 0.098, 1],
    [0.1, 0.112, 1],
    [0.1, 0.122, 5],
    [0.1, 0.132, 5],
    [0.1, 0.155, 5],
  ])('from %d s to the current zero after %d s, through %d ohm', (fromS, toS, ohm) => {
    for (const rateHz of [1600, 12_800]) {
      const record = head({ seconds: 0.3, rateHz, faults: [{ type: 'AG', ohm, span: [fromS, toS] }] });
      const found = disturbancesIn(record);
      expect(found).toMatchObject([
        { nature: 'fault', type: 'AG', direction: 'forward', selfClearing: true, defects: [] },
      ]);
      const amps = record.channels.IA!;
      const after = Math.ceil(toS * rateHz);
      const zeroS = amps.findIndex((value, n) => n > after && value * amps[after] <= 0) / rateHz;
      expectStarts(found[0], [fromS, zeroS], 0.002);
    }
  });

  it('is one capture for each strike', () => {
    const faults = [0.1, 0.18, 0.5].map((atS) => ({
      type: 'AG' as const,
      ohm: 2,
      span: [atS, atS + 0.001] as [number, number],
    }));
    expect(disturbancesIn(head({ seconds: 0.7, faults })).map((found) => found.selfClearing)).toEqual([
      true,
      true,
      true,
    ]);
  });
});
