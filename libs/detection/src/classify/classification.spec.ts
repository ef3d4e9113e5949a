import { describe, expect, it } from 'vitest';
import { FAULT_TYPES } from '#domain';
import { seededRandom } from '#numerics';
import {
  disturbancesIn,
  disturbancesOf,
  secondsOf,
  stream,
  withChannels,
} from '../../../../test/support/detections.js';
import { SETTINGS, type Scene, type Span, recordScene } from '../../../../test/support/small-feeder.js';

const ONWARD: Span = [0.0831, 9];
const head = (scene: Partial<Scene>) => recordScene({ seconds: 0.16, ...scene }).head;

describe('a fault', () => {
  it.each(FAULT_TYPES)('%s is named at any rate, frequency, resistance and noise', (type) => {
    const random = seededRandom(FAULT_TYPES.indexOf(type));
    for (const perCycle of [16, 19.2, 32, 80, 333.3]) {
      const nominalHz = random.pick([50, 60]);
      const atS = random.uniform(2.5, 3.5) / nominalHz;
      const ohm = 10 ** random.uniform(-1, type.length === 2 && !type.endsWith('G') ? 1.7 : 2);
      const scene = {
        seconds: atS + 1.4 / nominalHz,
        nominalHz,
        frequencyHz: nominalHz + random.uniform(-1, 1),
        rateHz: perCycle * nominalHz,
        noise: random.uniform(0, 0.007),
        harmonics: 0.02,
        faults: [{ type, ohm, span: [atS, 9] as Span }],
      };
      const found = disturbancesIn(head(scene), { ...SETTINGS, nominalHz });
      const label = JSON.stringify(scene);
      // A balanced fault sends nothing to ground, so no recorder can tell whether it touches it.
      const named = type === 'ABCG' ? expect.stringMatching(/^ABC/) : type;
      expect(found, label).toMatchObject([
        { nature: 'fault', type: named, direction: 'forward', selfClearing: false, defects: [] },
      ]);
      expect(Math.abs(secondsOf(found[0].inceptionNs) - atS), label).toBeLessThan(0.0004 + 2 / scene.rateHz);
      expect(found[0].frequencyHz, label).toBeCloseTo(scene.frequencyHz, 0.7);
    }
  });

  it.each(['AG', 'BC', 'CAG', 'ABC'] as const)('%s behind the monitor is reverse', (type) => {
    const found = disturbancesIn(head({ faults: [{ type, ohm: 3, span: ONWARD, upstream: true }] }));
    expect(found).toMatchObject([{ nature: 'fault', type, direction: 'reverse' }]);
  });

  it.each([
    [['IA', 'IB', 'IC'], 'BG', 'unknown'],
    [['IA', 'IC', 'IN'], 'BG', 'unknown'],
    [['VA', 'VB', 'VC'], 'BG', 'unknown'],
    [['VB', 'IB'], 'BG', 'forward'],
    [['VAB', 'VBC', 'IA', 'IB', 'IC'], 'BG', 'forward'],
    [['VA', 'VB', 'VC', 'IA', 'IC'], 'AB', 'forward'],
    [['IN'], undefined, 'unknown'],
  ] as const)('is found from %j alone', (names, type, direction) => {
    const record = withChannels(head({ faults: [{ type: type ?? 'AG', ohm: 2, span: ONWARD }] }), ...names);
    expect(disturbancesIn(record, { nominalHz: 50 })).toMatchObject([{ nature: 'fault', type, direction }]);
  });

  it('is found when the breaker closes onto it', () => {
    const record = head({ closed: [ONWARD], faults: [{ type: 'ABC', ohm: 1, span: [-9, 9] }] });
    expect(disturbancesIn(record)).toMatchObject([{ nature: 'fault', type: 'ABC' }]);
  });

  it.each([-0.5, 0.5, 1.2, 1.45, 1.7])('is reported with only %d cycles before it', (cycles) => {
    for (const type of ['BG', 'CA', 'ABG'] as const) {
      const found = disturbancesIn(head({ faults: [{ type, ohm: 3, span: [cycles / 50, 9] }] }));
      expect(found).toMatchObject([{ nature: 'fault', type, direction: 'forward' }]);
      if (cycles > 1) expect(secondsOf(found[0].inceptionNs)).toBeCloseTo(cycles / 50, 2.5);
    }
  });

  it.each([-3, -0.5, 0.5, 1.2, 1.7, 2.5])('is reported once by a stream that starts %d cycles before it', (cycles) => {
    for (const type of ['BG', 'CA'] as const) {
      const found = disturbancesOf(stream([head({ faults: [{ type, ohm: 3, span: [cycles / 50, 9] }] })]));
      expect(found).toMatchObject([{ nature: 'fault', type, direction: 'forward' }]);
    }
  });

  it('that only dents the voltage still gives a capture', () => {
    const record = head({ faults: [{ type: 'CG', ohm: 90, span: ONWARD, upstream: true }] });
    expect(disturbancesIn(record)).toMatchObject([{ nature: 'sag', type: 'CG' }]);
  });
});

describe.each(['isolated', 'coil'] as const)('an earth fault with the neutral %s', (neutral) => {
  it.each([
    ['AG', 1, false],
    ['BG', 100, false],
    ['CG', 1000, false],
    ['BG', 1, true],
    ['CG', 500, true],
  ] as const)('%s of %d ohm, upstream: %s', (type, ohm, upstream) => {
    const record = head({ seconds: 0.3, neutral, faults: [{ type, ohm, span: ONWARD, upstream }] });
    const direction = upstream ? 'reverse' : 'forward';
    expect(disturbancesIn(record)).toMatchObject([
      { nature: 'fault', type, direction, segments: [{ state: 'fault' }] },
    ]);
    expect(disturbancesIn(withChannels(record, 'VN', 'IN'))).toMatchObject([{ nature: 'fault', direction }]);
  });
});

describe('what is no fault', () => {
  it.each<[string, Partial<Scene>]>([
    ['capacitor', { switched: [{ re: 0.5, im: -130, span: ONWARD }] }],
    ['capacitor', { switched: [{ re: 0.5, im: -300, span: [-9, 0.08] }] }],
    ['load', { switched: [{ re: 130, im: 60, span: ONWARD }] }],
    ['load', { switched: [{ re: 400, im: 0, span: ONWARD }] }],
    ['load', { switched: [{ re: 100, im: 40, span: [-9, 0.08] }] }],
    ['load', { switched: [{ re: 280, im: 130, span: ONWARD, phases: [1] }] }],
    ['motor', { switched: [{ re: 12, im: 50, span: ONWARD }] }],
    ['breaker', { closed: [[-9, 0.08]] }],
    ['breaker', { closed: [ONWARD] }],
  ])('is called %s: %j', (nature, scene) => {
    expect(disturbancesIn(head({ seconds: 0.5, ...scene })).map((found) => found.nature)).toEqual([nature]);
  });

  it('is called inrush when a core saturates once a cycle, with or without voltages', () => {
    const record = head({ seconds: 0.6 });
    [record.channels.IA!, record.channels.IB!].forEach((samples, phase) => {
      for (let n = 512; n < samples.length; n++) {
        const flux = Math.sin(2 * Math.PI * (n / 128 - phase / 3)) * (phase ? -1 : 1);
        samples[n] += (phase ? -500 : 900) * Math.max(0, flux - 1 + 0.7 * Math.exp((512 - n) / 2000));
      }
    });
    for (const seen of [record, withChannels(record, 'IA', 'IB', 'IC')]) {
      expect(disturbancesIn(seen).map((found) => found.nature)).toEqual(['inrush']);
    }
  });

  it.each<Partial<Scene>>([
    { noise: 0 },
    { noise: 0.02, frequencyHz: 48.5, harmonics: 0.05 },
    { closed: [] },
    { rateHz: 810, harmonics: 0.05 },
  ])('gives nothing when steady: %j', (scene) => {
    expect(disturbancesIn(head({ seconds: 2, ...scene }))).toEqual([]);
  });

  it.each([['VB'], ['VA', 'VB', 'VC']] as const)('is only a sag when a VT fuse blows: %s', (...names) => {
    const record = head({ seconds: 0.5 });
    for (const name of names)
      record.channels[name] = record.channels[name]!.map((volts, n) => (n < 600 ? volts : volts / 50));
    expect(disturbancesIn(record).map(({ nature }) => nature)).toEqual(['sag']);
  });

  it('gives nothing for one wild sample', () => {
    const record = head({});
    record.channels.IA![600] = 3000;
    expect(disturbancesIn(record)).toEqual([]);
  });
});
