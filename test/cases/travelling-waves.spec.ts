import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { EXACT_PRIORS, type FaultEvent, type Place, UTILITY_PRIORS, secondsBetween } from '#domain';
import { writeComtrade } from '#formats';
import { analyseEvent, faultCaseOf, groupEvidence, waveSpeedScaleFrom } from '#location';
import type { Network } from '#network';
import { type BurstScenario, type Recorder, simulate, simulateBurst } from '#simulation';
import { faultlineJson } from '../support/command.js';
import { networkOf } from '../support/models.js';
import { temporaryFolder } from '../support/temporary.js';
import { CABLE, OVERHEAD, capturesOf, missM, onlyEvent, transmissionScript } from '../support/wave-cases.js';

const ends = (first: string, last: string) =>
  `New Monitor.S element=Line.${first} terminal=1\nNew Monitor.R element=Line.${last} terminal=2`;
const oneLine = (km: number) => `New Line.SR bus1=S bus2=R length=${km} ${OVERHEAD}\n${ends('SR', 'SR')}`;
/** The stations' other lines, which the model does not have. */
const BEYOND = ['S', 'R']
  .flatMap((bus) =>
    [110, 147].map((km) => `New Line.${bus}${km} bus1=${bus} bus2=${bus}${km} length=${km} ${OVERHEAD}`),
  )
  .join('\n');
const gridOf = (...parts: string[]) => networkOf(transmissionScript(parts.join('\n')));

const FIELD_RECORDER: Recorder = { rateHz: 1_562_497.35, noise: 0.003, ringHz: 300e3, channels: ['IA', 'IB', 'IC'] };

/** Currents only, ringing, of 5.5 and 5.1 ms, from recorders that differ in start, rate and clock. */
function fieldBursts(network: Network, fault: Omit<BurstScenario['fault'], 'atS'>, more: Partial<BurstScenario> = {}) {
  return simulateBurst(network, {
    durationS: 5.5e-3,
    fault: { atS: 1.7e-3, ...fault },
    riseS: 3e-7,
    busCapacitanceF: 10e-9,
    recorder: FIELD_RECORDER,
    recorders: { R: { delayS: 4.1e-4, rateHz: 1_562_503.1, clockErrorS: 1e-7 } },
    ...more,
  });
}

/** Each tolerance is twice the measured error, and at least twice the median of all. */
function expectPlaced(network: Network, event: FaultEvent, site: Place, toleranceM = 45) {
  expect(missM(network, event, site)).toBeLessThan(toleranceM);
  expect(event.location!.probability).toBeGreaterThan(0.8);
}

const widthM = ({ location }: FaultEvent) => location!.intervalM[1] - location!.intervalM[0];

describe('two ends (type D)', () => {
  it('places a fault on 300 km between two sources, from COMTRADE files with dispersed and noisy fronts', () => {
    const site = { line: 'SR', offsetM: 221_300 };
    const recorder = { ...FIELD_RECORDER, noise: 0.01 };
    const truth = gridOf(oneLine(300), BEYOND);
    const { records } = fieldBursts(truth, { site, type: 'CG', resistanceOhm: 25, onWaveDeg: 55 }, { recorder });
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'grid.dss'), transmissionScript(oneLine(300)));
    const files = records.map((record) => {
      const { cfg, dat } = writeComtrade(record, { station: record.monitorId, nominalHz: 50 });
      writeFileSync(join(folder, `${record.monitorId}.cfg`), cfg);
      writeFileSync(join(folder, `${record.monitorId}.dat`), dat);
      return join(folder, `${record.monitorId}.cfg`);
    });
    const { events } = faultlineJson('locate', '--feeder', join(folder, 'grid.dss'), ...files);
    expect(events).toMatchObject([{ kind: 'fault', type: 'CG', inception: expect.stringMatching(/00\.001(699|70)/) }]);
    expectPlaced(truth, events[0], site);
  });

  const mixed = gridOf(
    `New Line.west bus1=S bus2=J length=40 ${OVERHEAD}`,
    `New Line.cable bus1=J bus2=K length=12 ${CABLE}`,
    `New Line.east bus1=K bus2=R length=25 ${OVERHEAD}`,
    ends('west', 'east'),
  );
  it.each([
    // Two bounces off the joint take about as long as this fault's own echo.
    [{ line: 'west', offsetM: 26_869 }, 'AG', 90, 95],
    [{ line: 'cable', offsetM: 4510 }, 'BCG', 90, 45],
    // Phase C is at its zero, so the fronts are those of a fault between A and B.
    [{ line: 'east', offsetM: 4309 }, 'ABC', 60, 45],
  ] as const)('places %o, %s, on overhead line and cable', (site, type, onWaveDeg, toleranceM) => {
    const { records, fault } = fieldBursts(
      mixed,
      { site, type, resistanceOhm: 10, onWaveDeg },
      { busCapacitanceF: 50e-9 },
    );
    const event = onlyEvent(mixed, records);
    expect(event.type).toBe(type);
    expectPlaced(mixed, event, site, toleranceM);
    expect(Math.abs(secondsBetween(fault.inceptionNs, event.inceptionNs))).toBeLessThan(5e-6);
  });

  it('tells a fault beyond the far end', () => {
    const site = { line: 'R110', offsetM: 20_000 };
    const { records } = fieldBursts(gridOf(oneLine(90), BEYOND), { site, type: 'AG', resistanceOhm: 5 });
    const event = onlyEvent(gridOf(oneLine(90)), records);
    expect(event).toMatchObject({ kind: 'upstream', warnings: [expect.stringContaining('through bus R')] });
    expect(event.location).toBeUndefined();
  });
});

describe('one end', () => {
  const [model, truth] = [gridOf(oneLine(90)), gridOf(oneLine(90), BEYOND)];

  it.each([
    [23_400, 'AB'],
    // The far end's echo comes first.
    [71_200, 'AG'],
  ] as const)("places a fault at %i m, %s, by its wave's echo (type A)", (offsetM, type) => {
    const site = { line: 'SR', offsetM };
    const { records } = fieldBursts(truth, { site, type, resistanceOhm: 10 });
    const event = onlyEvent(model, records.slice(0, 1));
    expect(event).toMatchObject({ type, basis: ['tw-reflection'] });
    expectPlaced(model, event, site, 65);
  });

  const briefly = { durationS: 2.5e-3, busCapacitanceF: 2e-9, recorder: { ...FIELD_RECORDER, channels: undefined } };

  it("is not late by the time that a lone station's capacitance takes to charge", () => {
    const site = { line: 'SR', offsetM: 6740 };
    const { records } = fieldBursts(model, { site, type: 'AB', resistanceOhm: 10 }, briefly);
    expect(missM(model, onlyEvent(model, records.slice(0, 1)), site)).toBeLessThan(50);
  });

  it.each([
    ['AG', 90],
    // The faulted phase closes at a sixth of its peak.
    ['BG', 110],
  ] as const)("places a standing %s fault by the echo of the breaker's wave (type E)", (type, onWaveDeg) => {
    const site = { line: 'SR', offsetM: 58_600 };
    const reclose = { monitor: 'S', stillOpen: ['R'] };
    const { records } = fieldBursts(truth, { site, type, resistanceOhm: 10, onWaveDeg }, { reclose });
    const event = onlyEvent(model, records.slice(0, 1));
    expect(event.basis).toEqual(['tw-reclose']);
    expectPlaced(model, event, site);
  });

  it('gives no place when the breaker closes through an inductance alone, which leaves a ramp and no front', () => {
    const weak = networkOf(transmissionScript(oneLine(20)).replaceAll('X1=20', 'X1=5'));
    const fault = { atS: 2e-4, site: { line: 'SR', offsetM: 12_000 }, type: 'AG', resistanceOhm: 5 } as const;
    const { records } = simulateBurst(weak, { durationS: 1e-3, fault, reclose: { monitor: 'S', stillOpen: ['R'] } });
    const event = onlyEvent(weak, records.slice(0, 1));
    expect(event.location).toBeUndefined();
    expect(event.reason ?? event.warnings[0]).toMatch(/left no clear echo|cannot rule one out/);
  });

  it('raises no fault when the breaker closes onto a healthy line, but names a phase that closed at its zero', () => {
    const fault = { site: { line: 'SR', offsetM: 58_600 }, type: 'AG', resistanceOhm: 1e9, onWaveDeg: 120 } as const;
    const { records } = fieldBursts(truth, fault, { reclose: { monitor: 'S', stillOpen: ['R'] } });
    expect(onlyEvent(model, records.slice(0, 1))).toMatchObject({
      kind: 'switching',
      cause: 'breaker',
      warnings: [expect.stringMatching(/healthy line, but the wave on phase B was too weak/)],
    });
  });
});

describe('with the impedance methods', () => {
  const network = gridOf(oneLine(90));
  const site = { line: 'SR', offsetM: 35_892 };
  const fault = { site, type: 'AG', resistanceOhm: 1 } as const;
  const records = () => {
    const events = [{ ...fault, kind: 'fault', atS: 0.105 } as const];
    const relay = simulate(network, { durationS: 0.17, events, recorder: { rateHz: 4000 } });
    const startNs = relay.faults[0].inceptionNs - 1_700_000n;
    return { relay: relay.records.slice(0, 1), bursts: fieldBursts(network, fault, { startNs }).records };
  };

  it('makes one event, whose interval is narrower than either gives, and settles which echo is which', () => {
    const { relay, bursts } = records();
    const alone = [relay, bursts.slice(0, 1)].map((some) => onlyEvent(network, some));
    // Between two lone transformers, the fault's echo and the far end's look alike.
    expect(alone[1].warnings).toEqual([expect.stringContaining('cannot separate')]);

    const both = onlyEvent(network, [...relay, bursts[0]]);
    expect(both.basis).toEqual(['wideband-fit', 'tw-reflection']);
    expectPlaced(network, both, site, 90);
    expect(widthM(both)).toBeLessThan(Math.min(...alone.map(widthM)));
    expect(missM(network, onlyEvent(network, [...relay, ...bursts]), site)).toBeLessThan(50);
  });
});

describe('on a graph', () => {
  const lines = [
    ['S', 'T', 30],
    ['T', 'R', 40],
    ['T', 'U', 22],
    ['S', 'U', 47],
    ['U', 'V', 15],
    ['R', 'W', 18],
  ].map(([from, to, km]) => `New Line.${from}${to} bus1=${from} bus2=${to} length=${km} ${OVERHEAD}`);
  const monitors = `${ends('ST', 'TR')}\nNew Monitor.U element=Line.TU terminal=2\nNew Monitor.W element=Line.RW terminal=2`;
  const network = gridOf(...lines, monitors, 'New Monitor.V element=Line.UV terminal=2');
  const burstsOf = (site: Place, more: Partial<BurstScenario> = {}, on = network) =>
    simulateBurst(on, {
      durationS: 600e-6,
      fault: { atS: 200e-6, site, type: 'AB', resistanceOhm: 10 },
      recorder: { rateHz: 2e6, noise: 0.003 },
      ...more,
    }).records;

  it('leaves out a bad clock and names it', () => {
    const site = { line: 'TR', offsetM: 11_000 };
    const records = burstsOf(site, { recorders: { U: { clockErrorS: 25e-6 } } });
    const event = onlyEvent(network, records);
    expectPlaced(network, event, site);
    expect(event.warnings).toEqual([expect.stringContaining('The clock of U disagrees')]);
    expect(event.diagnostics.wavefronts!.filter((pick) => pick.rejected)).toMatchObject([{ monitorId: 'U' }]);

    // Without V, the clocks of S and U only contradict each other.
    const unsettled = onlyEvent(network, records.slice(0, 4));
    expect(unsettled.warnings).toContainEqual(expect.stringMatching(/clock of (S or U|U or S) seems wrong/));
    expect(unsettled.candidates).toContainEqual(expect.objectContaining({ offsetM: expect.closeTo(11_000, -2) }));
  });

  it('says that first arrivals cannot separate the places on a tap without a monitor', () => {
    const event = onlyEvent(network, burstsOf({ line: 'UV', offsetM: 9000 }).slice(0, 4), { method: 'tw-arrival' });
    expect(event.warnings).toContainEqual(
      expect.stringContaining('cannot separate places along UV that are 47000 to 62000 m'),
    );
    expect(widthM(event)).toBeGreaterThan(14_000);
  });

  it('finds the depth on that tap from the echoes within it', () => {
    const site = { line: 'UV', offsetM: 9000 };
    const event = onlyEvent(network, burstsOf(site).slice(0, 2));
    expect(event.basis).toEqual(['tw-arrival', 'tw-reflection']);
    expect(missM(network, event, site)).toBeLessThan(50);
  });

  it('answers from the other monitors when one has lost the samples of its front', () => {
    const site = { line: 'TR', offsetM: 11_000 };
    const records = burstsOf(site);
    for (const samples of Object.values(records[2].channels)) samples.fill(NaN, 300, 900);
    const event = onlyEvent(network, records);
    expectPlaced(network, event, site);
    expect(event.warnings).toEqual([expect.stringContaining('The burst from U has missing samples')]);
  });

  it('learns the wave speed from a known fault, and places the next one with it', () => {
    // 4.04 % more capacitance than the model has makes the waves 2 % slower.
    const slower = gridOf(...lines.map((line) => `${line} C1=${11.5 * 1.0404}`), monitors);
    const twoEnds = (site: Place) => capturesOf(network, burstsOf(site, {}, slower).slice(0, 2));
    const [known, next] = [
      { line: 'ST', offsetM: 4000 },
      { line: 'TR', offsetM: 34_000 },
    ];
    const learnt = waveSpeedScaleFrom(faultCaseOf(twoEnds(known), network, EXACT_PRIORS), known);
    expect(learnt).toMatchObject({ waveSpeedScale: expect.closeTo(1 / 1.02, 2.5) });

    const missWith = (more: object) => {
      const calibration = { impedanceScale: 1, groundImpedanceScale: 1, ...more } as any;
      const settings = { network, priors: UTILITY_PRIORS, modelVersion: '', method: 'tw-arrival', calibration };
      return missM(network, analyseEvent(groupEvidence(twoEnds(next))[0], settings).event!, next);
    };
    expect(missWith({})).toBeGreaterThan(500);
    expect(missWith(learnt)).toBeLessThan(50);
    expect(waveSpeedScaleFrom(faultCaseOf(twoEnds(known), network, EXACT_PRIORS), next)).toHaveProperty('skipped');
  });
});
