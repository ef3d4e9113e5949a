import { describe, expect, it } from 'vitest';
import { type RecordDetails, type SampleBlock, type StatusChannel, sliceWaveform } from '#domain';
import { disturbancesIn, secondsOf } from '../../../../test/support/detections.js';
import { cosineFiltered, withPhasesBAndCSwapped } from '../../../../test/support/relay-output.js';
import { SETTINGS, type Scene, type Span, recordScene } from '../../../../test/support/small-feeder.js';

const head = (scene: Partial<Scene>) => recordScene({ seconds: 0.3, rateHz: 1600, ...scene }).head;
const ALWAYS: Span = [-9, 9];
const states = (record: SampleBlock) =>
  disturbancesIn(record).map(({ segments }) => segments.map(({ state }) => state));

/** The VTs are on the line's side of a breaker that opens at this sample. */
function withLineSideVts(record: SampleBlock, openAt: number): SampleBlock {
  for (const samples of Object.values(record.channels))
    samples.forEach((value, n) => (samples[n] = n < openAt ? value : 0));
  return record;
}

describe('a filtered record', () => {
  it.each(['AG', 'BC', 'CAG', 'ABC'] as const)('gives one %s fault, with its start and its trip', (type) => {
    for (const atS of [0.062, 0.066, 0.069]) {
      const record = head({ frequencyHz: 49.9, faults: [{ type, ohm: 8, span: [atS, 9] }], closed: [[-9, 0.18]] });
      const found = disturbancesIn(cosineFiltered(record));
      expect(found).toMatchObject([{ nature: 'fault', type, direction: 'forward', segments: [{}, { state: 'open' }] }]);
      expect(Math.abs(secondsOf(found[0].inceptionNs) - atS)).toBeLessThan(0.005);
      expect(Math.abs(secondsOf(found[0].segments[1].startNs) - 0.185)).toBeLessThan(0.01);
      expect(found[0].frequencyHz).toBeCloseTo(49.9, 1);
    }
  });

  it.each<[string[], Partial<Scene>]>([
    [[], { frequencyHz: 49.5, harmonics: 0.04 }],
    [['load'], { switched: [{ re: 130, im: 60, span: [0.1, 9] }] }],
    [['motor'], { switched: [{ re: 12, im: 50, span: [0.1, 9] }] }],
  ])('gives %j for %j', (natures, scene) => {
    expect(disturbancesIn(cosineFiltered(head(scene))).map(({ nature }) => nature)).toEqual(natures);
  });
});

describe('an earth fault that stands from the first sample', () => {
  it.each([
    ['isolated', 'AG', 1],
    ['isolated', 'BG', 300],
    ['coil', 'CG', 100],
  ] as const)('is named on a network that is %s: %s', (neutral, type, ohm) => {
    const record = head({ neutral, faults: [{ type, ohm, span: ALWAYS }] });
    expect(disturbancesIn(record)).toMatchObject([{ nature: 'fault', type }]);
  });

  it('keeps its name when the system turns A-C-B', () => {
    const record = head({ neutral: 'isolated', faults: [{ type: 'BG', ohm: 1, span: ALWAYS }] });
    expect(disturbancesIn(withPhasesBAndCSwapped(record))).toMatchObject([{ nature: 'fault', type: 'CG' }]);
  });

  it('is found when the neutral creeps away too slowly for the trigger', () => {
    const record = head({ seconds: 2, neutral: 'isolated' });
    const faulted = record.channels.VC!;
    for (const name of ['VA', 'VB', 'VC'] as const)
      record.channels[name] = record.channels[name]!.map((volts, n) => volts - (0.3 * n * faulted[n]) / faulted.length);
    expect(disturbancesIn(record)).toMatchObject([{ nature: 'fault', type: 'CG' }]);
  });

  it('is one event when it goes out', () => {
    expect(
      states(head({ seconds: 0.6, neutral: 'isolated', faults: [{ type: 'BG', ohm: 1, span: [-9, 0.2] }] })),
    ).toEqual([['fault', 'healthy']]);
  });

  it.each([0, 0.5, -1])('is not what a VT that reads %d times its voltage shows', (gain) => {
    const record = head({ neutral: 'isolated' });
    record.channels.VB = record.channels.VB!.map((volts) => gain * volts);
    expect(disturbancesIn(record)).toEqual([]);
  });
});

describe('a tree', () => {
  const withTree = (siemensAt: (timeS: number) => number): SampleBlock => {
    const record = head({ seconds: 0.6 });
    record.channels.IB = record.channels.IB!.map((amps, n) => amps + record.channels.VB![n] * siemensAt(n / 1600));
    return record;
  };

  it.each([0.02, 0.004])('that has grown by %d S a second is an earth fault, and the trip is its own', (rate) => {
    const found = disturbancesIn(
      withLineSideVts(
        withTree((timeS) => 0.002 + rate * timeS),
        500,
      ),
    );
    expect(found).toMatchObject([
      { nature: 'fault', type: 'BG', direction: 'forward', segments: [{}, { state: 'open' }] },
    ]);
  });

  it('is not a steady unbalanced load, and then the opening is no fault either', () => {
    const found = disturbancesIn(
      withLineSideVts(
        withTree(() => 0.004),
        500,
      ),
    );
    expect(found.map(({ nature }) => nature)).toEqual(['breaker']);
  });
});

describe("a relay's own account", () => {
  const told = (record: SampleBlock, details: RecordDetails): SampleBlock => ({ ...record, details });
  const channel = (meaning: StatusChannel['meaning'], initial: boolean, ...changesS: number[]): StatusChannel => ({
    name: `${meaning}`,
    meaning,
    initial,
    changesS,
  });
  const fault = { type: 'AG', ohm: 3, span: [0.08, 9] as Span } as const;
  const tripped = head({ faults: [fault], closed: [[-9, 0.18]] });

  it('turns an open breaker into a lockout', () => {
    expect(states(tripped)).toEqual([['fault', 'open']]);
    expect(states(told(tripped, { status: [channel('lockout', false, 0.2)] }))).toEqual([['fault', 'lockout']]);
  });

  it('gives an opening that the waves end too soon to confirm', () => {
    const cut = { ...tripped, ...sliceWaveform(tripped, 0, 305) };
    expect(states(cut)).toEqual([['fault']]);
    expect(states(told(cut, { status: [channel('closed', true, 0.185)] }))).toEqual([['fault', 'open']]);
  });

  it("does not open a breaker through which the fault's current goes on", () => {
    expect(states(told(head({ faults: [fault] }), { status: [channel('closed', true, 0.12)] }))).toEqual([['fault']]);
  });

  it('marks a fault that the breaker closed onto as a later shot', () => {
    const record = head({ faults: [{ ...fault, span: ALWAYS }], closed: [[0.08, 9]] });
    const [{ segments }] = disturbancesIn(told(record, { summary: { shot: 2, currentsA: {} } }));
    expect(segments[0].reclose).toBe(true);
  });

  it('names a fault that hardly dips the voltage and began before the report, by the currents in its summary', () => {
    const record = head({ faults: [{ type: 'CG', ohm: 60, span: ALWAYS }] });
    const summary = { event: 'CG T', currentsA: { IA: 105, IB: 105, IC: 270 } };
    expect(disturbancesIn(record)).toEqual([]);
    expect(disturbancesIn(told(record, { summary }))).toMatchObject([{ nature: 'fault', type: 'CG' }]);
    expect(disturbancesIn(told(head({}), { summary }))).toEqual([]);
  });
});

describe('three like currents', () => {
  it('are load when the voltage holds, however large and resistive', () => {
    const record = head({});
    for (const phase of ['A', 'B', 'C'] as const) {
      const volts = record.channels[`V${phase}`]!;
      record.channels[`I${phase}`] = record.channels[`I${phase}`]!.map(
        (amps, n) => amps + (n > 160 ? volts[n] / 15 : 0),
      );
    }
    expect(disturbancesIn(record).map(({ nature }) => nature)).toEqual(['load']);
  });

  it('are a fault on a short cable, whatever their resistance, when they swing the voltage', () => {
    // The branch's capacitance cancels the line's reactance, which leaves 35 ohm next to the monitor.
    const record = head({ switched: [{ re: 32, im: -6, span: [0.1, 9] }] });
    const [{ nature }] = disturbancesIn(record, { ...SETTINGS, reach: { groundOhm: 2, phaseOhm: 1.5 } });
    expect(nature).toBe('fault');
  });

  it("are a motor at many times the feeder's load, when no line ahead has their reactance", () => {
    const record = head({ switched: [{ re: 4, im: 30, span: [0.1, 9] }] });
    expect(disturbancesIn(record, { ...SETTINGS, ratedLoadA: 20 }).map(({ nature }) => nature)).toEqual(['motor']);
  });

  it('are a motor on a long feeder, when no line ahead has so little resistance', () => {
    const record = head({ switched: [{ re: 4, im: 30, span: [0.1, 9] }] });
    const reach = { groundOhm: 60, phaseOhm: 50 };
    const natures = [reach, { ...reach, steepestRad: 0.8 }].map(
      (of) => disturbancesIn(record, { ...SETTINGS, reach: of })[0].nature,
    );
    expect(natures).toEqual(['fault', 'motor']);
  });
});
