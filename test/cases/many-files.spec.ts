import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { detectInRecord, detectorSettingsFor } from '#detection';
import {
  type Evidence,
  type SampleBlock,
  type SwitchReport,
  UTILITY_PRIORS,
  VOLTAGE_CHANNELS,
  type WaveformCapture,
  addSeconds,
  sampleCount,
  sampleIndexAt,
  secondsBetween,
} from '#domain';
import { Correlator, analyseEvent, groupEvidence } from '#location';
import { DEFAULT_START_NS, recloserOperations } from '#simulation';
import { type Filing, capturesOf, fileOf, recloserNetwork as network, simulateFault } from '../support/relay-files.js';

const filed = (record: SampleBlock, filing?: Filing) => capturesOf(fileOf(record, filing));
const eventsOf = (evidence: Evidence[]) =>
  groupEvidence(evidence).map(
    (group) => analyseEvent(group, { network, modelVersion: '', priors: UTILITY_PRIORS }).event!,
  );
const sizesOnArrival = (evidence: Evidence[]) => {
  const correlator = new Correlator('north');
  const latest = new Map(evidence.flatMap((item) => correlator.add(item)).map((group) => [group.id, group]));
  return [...latest.values()].filter(({ withdrawn }) => !withdrawn).map((group) => group.evidence.length);
};
const near = (distanceM: number) => ({ line: 'far', distanceM: expect.closeTo(distanceM, -2.6) });

const sequence = (lockout: boolean, monitor?: string) =>
  simulateFault(
    { durationS: lockout ? undefined : 0.7 },
    recloserOperations({ faultAtS: 0.1, tripAfterS: 0.1, deadTimesS: [0.4, 0.4], lockout, monitor }),
  );
/** The dead times are stretched to 2 s and 40 s. */
const shotsOf = (record: SampleBlock, offsetS = 0) =>
  [0, 1.6, 41.2].map((laterS, shot) => filed(record, { fromS: shot / 2, laterS: laterS + offsetS }));
const lockout = sequence(true);
const [sub, r2] = simulateFault().records;

describe('the shots of a recloser, in a file each', () => {
  const shots = shotsOf(lockout.records[0]);

  it('are one incident that ends in lockout, placed by the fit and the reclosures', () => {
    const [event, ...others] = eventsOf(shots.flat());
    expect(others).toEqual([]);
    expect(event).toMatchObject({ outcome: 'lockout', location: near(12_000), warnings: [] });
    expect(event.basis).toEqual(['wideband-fit', 'min-reactance']);
    expect(event.segments.map(({ state }) => state).join()).toBe('fault,open,fault,open,fault,lockout');
    expect(event.energyJ! / lockout.faults[0].energyJ!).toBeCloseTo(1, 0.5);
  });

  it('are one incident in any order, also from two relays whose clocks differ', () => {
    const all = [...shots, ...shotsOf(lockout.records[1], 95)].flat();
    const order = fc.shuffledSubarray(all, { minLength: all.length });
    fc.assert(
      fc.property(order, (shuffled) => {
        expect(sizesOnArrival(shuffled)).toEqual([6]);
      }),
      { seed: 1, numRuns: 25 },
    );
    expect(eventsOf(all)).toMatchObject([{ clocks: [{ monitorId: 'R2', offsetS: expect.closeTo(95, 2) }] }]);
  });

  it('place the fault from a reclosure alone, when the first shot is too short to', () => {
    const [first] = shots[0] as WaveformCapture[];
    const gap = {
      cause: 'gap',
      channel: 'IA',
      startNs: first.disturbance.inceptionNs,
      endNs: addSeconds(DEFAULT_START_NS, 1),
    } as const;
    const spoilt = { ...first, disturbance: { ...first.disturbance, defects: [gap] } };
    expect(eventsOf([spoilt, ...shots[1]])).toMatchObject([{ outcome: 'tripped', location: near(12_000) }]);
  });

  it.each([
    ['a reclosure that holds', () => sequence(false).records[0], 'reclosed'],
    ['a recloser further out', () => sequence(true, 'R2').records[0], 'unknown'],
    ['a reclosure that holds, on VTs that were dead', () => withLineSideVts(sequence(false).records[0]), 'reclosed'],
    ['VTs that go dead with the line', () => withLineSideVts(lockout.records[0]), 'lockout'],
  ])('are one incident with %s', (_, record, outcome) => {
    const whole = record();
    const files = [0, 1, 2].map((shot) => filed(whole, { fromS: shot / 2, laterS: 2 * shot }));
    expect(eventsOf(files.flat())).toMatchObject([{ kind: 'fault', type: 'AG', outcome, location: near(12_000) }]);
  });

  it('leave apart a fault on other phases, and one that comes minutes later', () => {
    const other = simulateFault({ type: 'BC' }).records[0];
    expect(groupEvidence([...filed(sub), ...filed(other, { laterS: 5 }), ...filed(sub, { laterS: 300 })])).toHaveLength(
      3,
    );
  });
});

function withLineSideVts(record: SampleBlock): SampleBlock {
  const isOpen = (n: number) => [0, 1, 2].every((k) => Math.abs(record.channels.IB![n + k]) < 0.5);
  const volts = VOLTAGE_CHANNELS.map((name) => [
    name,
    record.channels[name]!.map((value, n) => (isOpen(n) ? 0 : value)),
  ]);
  return { ...record, channels: { ...record.channels, ...Object.fromEntries(volts) } };
}

describe('one long record of a whole sequence', () => {
  const [record] = lockout.records;
  const [capture] = detectInRecord(record, detectorSettingsFor(network, network.monitors[0])) as WaveformCapture[];

  it('keeps the very samples around each trip and reclosure', () => {
    const pieces = [capture.waveform, ...capture.excerpts!];
    expect([capture.disturbance.segments.length, pieces.length]).toEqual([6, 3]);
    for (const { startNs } of capture.disturbance.segments) {
      for (const timeNs of [addSeconds(startNs, -0.03), addSeconds(startNs, 0.03)]) {
        const indexIn = (piece: (typeof pieces)[number]) => Math.round(sampleIndexAt(piece, timeNs) + 0.01);
        const piece = pieces.find((each) => indexIn(each) >= 0 && indexIn(each) < sampleCount(each))!;
        expect(piece.channels.IA![indexIn(piece)]).toBe(record.channels.IA![indexIn(record)]);
      }
    }
  });

  it('takes in the file of a later shot', () => {
    expect(groupEvidence([capture, ...filed(record, { fromS: 1 })])).toHaveLength(1);
  });

  it('gives the energy of all its shots, and of a fault that burns for a second', () => {
    const slow = simulateFault({ arcVolts: 300 }, [{ kind: 'trip', atS: 1.1 }]);
    for (const { records, faults } of [lockout, slow]) {
      const [event] = eventsOf(detectInRecord(records[0], detectorSettingsFor(network, network.monitors[0])));
      expect(event.energyJ! / faults[0].energyJ!).toBeCloseTo(1, 0.5);
    }
  });
});

describe('clocks that are off', () => {
  it.each([
    [7, true],
    [-200, false],
    [2700.5, false],
    [-3 * 3600, true],
    [13 * 3600 + 40, false],
  ])('by %d s are matched by the waveforms', (laterS, synchronised) => {
    const [event, ...others] = eventsOf([...filed(sub), ...filed(r2, { laterS, synchronised })]);
    expect(others).toEqual([]);
    expect(event.clocks).toEqual([{ monitorId: 'R2', referenceId: 'SUB', offsetS: expect.closeTo(laterS, 2) }]);
    expect(event.location).toMatchObject(near(12_000));
  });

  it('do not date the event where a better clock saw it', () => {
    const [event] = eventsOf([...filed(sub, { laterS: 200, synchronised: false }), ...filed(r2)]);
    expect(secondsBetween(DEFAULT_START_NS, event.inceptionNs)).toBeCloseTo(0.1, 2);
    expect(event.warnings).toEqual(["SUB: its clock is 3 min 20 s ahead of R2's"]);
  });

  it.each([
    ['at another point on the wave', () => simulateFault({ atS: 0.104 })],
    ['that lasts longer', () => simulateFault({}, [{ kind: 'trip', atS: 0.25 }])],
  ])('do not join a fault %s', (_, other) => {
    expect(
      groupEvidence([...filed(sub), ...filed(other().records[1], { laterS: 200, synchronised: false })]),
    ).toHaveLength(2);
  });

  it('give up a partner when its own comes', () => {
    const [early, late] = [0, 3600].map((laterS) => [sub, r2].map((record) => filed(record, { laterS })[0]));
    const correlator = new Correlator('north');
    const groups = [late[0], early[1], late[1], early[0]].flatMap((capture) => correlator.add(capture));
    const latest = [
      ...new Map(groups.map(({ id, evidence }) => [id, evidence.map((item) => item.id).sort()])).values(),
    ];
    expect(latest).toEqual([early, late].map((pair) => pair.map(({ id }) => id).sort()));
  });
});

describe('a switch report of the very trip', () => {
  const opened = (line: string, atS: number): SwitchReport[] => [
    { medium: 'switch', id: line, feederId: 'north', line, closed: false, timeNs: addSeconds(DEFAULT_START_NS, atS) },
  ];

  it.each([
    ['near', 5, true],
    ['far', 5, true],
    ['far', 200, false],
    ['near', 7200, true],
  ])('of line %s is not applied before the fault by a relay that is %d s fast', (line, laterS, synchronised) => {
    const events = eventsOf([...opened(line, 0.2), ...filed(sub, { laterS, synchronised })]);
    expect(events).toMatchObject([{ location: near(12_000) }]);
  });

  it('is told from an opening that came well before', () => {
    expect(groupEvidence([...opened('far', -60), ...filed(sub)])[0].evidence).toHaveLength(2);
  });
});

describe('two files of one monitor with one time', () => {
  it('are one event if they hold one fault, and two if they do not', () => {
    const further = simulateFault({ site: { line: 'far', offsetM: 4500 } }).records[0];
    const shorter = filed(sub, { fromS: 0.01 });
    expect(sizesOnArrival([...filed(sub), ...filed(sub), ...shorter, ...filed(further)])).toEqual([2, 1]);
  });
});
