import { describe, expect, it } from 'vitest';
import { type PhasorFrame, type SampleBlock, addSeconds } from '#domain';
import {
  capturesOf,
  disturbancesOf,
  framesOf,
  secondsOf,
  stream,
  trendsOf,
} from '../../../../test/support/detections.js';
import { LINE_OHM, LOAD_OHM, SETTINGS, type Scene, recordScene } from '../../../../test/support/small-feeder.js';

const records = new Map<string, SampleBlock>();
function record(scene: Partial<Scene>): SampleBlock {
  const key = JSON.stringify(scene);
  if (!records.has(key)) records.set(key, recordScene({ seconds: 2, rateHz: 3000, frequencyHz: 50.15, ...scene }).head);
  return records.get(key)!;
}

describe.each([10, 25, 50, 120])('PMU frames at %d a second', (framesPerS) => {
  const frames = (scene: Partial<Scene>) => framesOf(record(scene), framesPerS, 50.15);

  it.each(['AG', 'BC', 'ABG', 'ABC'] as const)('show a fault %s, its trip and its reclosure', (type) => {
    const found = disturbancesOf(
      stream(
        frames({
          faults: [{ type, ohm: 8, span: [0.513, 1] }],
          closed: [
            [-9, 0.75],
            [1.4, 9],
          ],
        }),
      ),
    );
    expect(found).toMatchObject([{ nature: 'fault', type, direction: 'forward', selfClearing: false }]);
    expect(found[0].segments.map(({ state }) => state)).toEqual(['fault', 'open', 'healthy']);
    expect(Math.abs(secondsOf(found[0].inceptionNs) - 0.513)).toBeLessThan(0.005 + 0.5 / framesPerS);
  });

  it.each<[string, string, Partial<Scene>]>([
    ['fault', 'reverse', { faults: [{ type: 'BG', ohm: 2, span: [0.513, 0.8], upstream: true }] }],
    ['fault', 'forward', { neutral: 'isolated', faults: [{ type: 'BG', ohm: 20, span: [0.513, 9] }] }],
    ['fault', 'forward', { neutral: 'coil', faults: [{ type: 'BG', ohm: 20, span: [0.513, 9] }] }],
    ['fault', 'reverse', { neutral: 'coil', faults: [{ type: 'BG', ohm: 20, span: [0.513, 9], upstream: true }] }],
    ['capacitor', 'forward', { switched: [{ re: 0.5, im: -200, span: [0.513, 9] }] }],
    ['load', 'forward', { switched: [{ re: 200, im: 90, span: [0.513, 9] }] }],
  ])('tell a %s, %s', (nature, direction, scene) => {
    expect(disturbancesOf(stream(frames(scene)))).toMatchObject([{ nature, direction }]);
  });

  it('give the same captures when repeated, swapped, or replayed from later on', () => {
    const clean = frames({ faults: [{ type: 'CG', ohm: 8, span: [1.513, 9] }] });
    const untidy = clean.flatMap((frame, n) =>
      n < 4 || n > clean.length - 3 ? [frame] : [clean[n ^ 1], clean[n ^ 1]],
    );
    const expected = capturesOf(stream(clean));
    expect(expected.length).toBeGreaterThan(0);
    expect(capturesOf(stream([...untidy, ...clean.slice(-4)]))).toEqual(expected);
    expect(capturesOf(stream(clean.slice(framesPerS / 2)))).toEqual(expected);
  });

  describe('when damaged', () => {
    const shifted = (some: PhasorFrame[], seconds: number) =>
      some.map((frame) => ({ ...frame, timeNs: addSeconds(frame.timeNs, seconds) }));
    const stepped = (seconds: number) => (all: PhasorFrame[], at: number) => [
      ...all.slice(0, at),
      ...shifted(all.slice(at), seconds),
    ];
    const wild = (name: string) => (all: PhasorFrame[], at: number) =>
      all.with(at, { ...all[at], phasors: { ...all[at].phasors, [name]: { re: 1e7, im: 0 } } });
    const reclosed: Partial<Scene> = {
      faults: [{ type: 'CG', ohm: 8, span: [0.713, 9] }],
      closed: [
        [-9, 1.15],
        [1.6, 9],
      ],
    };

    it.each<[string, (all: PhasorFrame[], at: number) => PhasorFrame[]]>([
      ['a repeat of all so far', (all, at) => [...all.slice(0, at), ...all]],
      ['old frames', (all, at) => all.toSpliced(at, 0, ...shifted(all.slice(0, framesPerS / 2), -60))],
      ['a leap second', stepped(-1)],
      ['a clock set an hour back', stepped(-3600)],
      ['a clock put 37 s forward', stepped(37)],
      ['a wild current', wild('IB')],
      ['a wild voltage', wild('VA')],
    ])('by %s give one incident for a fault, and none without', (_, damage) => {
      const faultsIn = (scene: Partial<Scene>, atS: number) =>
        disturbancesOf(stream(damage(frames(scene), Math.round(atS * framesPerS))))
          .filter(({ nature }) => nature === 'fault')
          .map(({ type, segments }) => [type, ...segments.map(({ state }) => state)].join(' '));
      expect(faultsIn({}, 1)).toEqual([]);
      for (const atS of [0.4, 0.95, 1.4])
        expect(faultsIn(reclosed, atS), `at ${atS} s`).toEqual(['CG fault open fault']);
    });
  });

  it('give nothing on a dead line', () => {
    const { end } = recordScene({ seconds: 3, rateHz: 3000, closed: [] });
    expect(capturesOf(stream(framesOf(end, framesPerS)))).toEqual([]);
  });

  it('give trends and count lost frames', () => {
    const outputs = stream(frames({}).toSpliced(5, 2), { ...SETTINGS, trendIntervalS: 1, healthIntervalS: 1 });
    expect(capturesOf(outputs)).toEqual([]);
    expect(trendsOf(outputs, 'positive')[0].resistanceOhm / (LINE_OHM.re + LOAD_OHM.re)).toBeCloseTo(1, 2);
    expect(outputs.find(({ kind }) => kind === 'health')).toMatchObject({
      health: { energised: true, missingSamples: 2 },
    });
  });
});
