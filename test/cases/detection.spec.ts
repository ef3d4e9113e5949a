import { describe, expect, it } from 'vitest';
import { detectInRecord, detectorSettingsFor } from '#detection';
import { type Waveform, type WaveformCapture, parseTime, secondsBetween } from '#domain';
import type { Network } from '#network';
import {
  type Fault,
  type Scenario,
  type ScenarioEvent,
  DEFAULT_START_NS,
  phasorFrames,
  recloserOperations,
  simulate,
} from '#simulation';
import { disturbancesOf, stream } from '../support/detections.js';
import { loadCase, truthsOf } from '../support/records.js';
import { networkOf } from '../support/models.js';
import { WIRE, substation } from '../support/substation.js';

function disturbancesAt(network: Network, monitorId: string, waveform: Waveform) {
  const monitor = network.monitors.find(({ name }) => name === monitorId)!;
  const captures = detectInRecord({ ...waveform, feederId: 'f', monitorId }, detectorSettingsFor(network, monitor));
  return (captures as WaveformCapture[]).map(({ disturbance }) => disturbance);
}

describe('detection on records solved by ngspice', () => {
  it.each(['paper', 'anywhere', 'field', 'intermittent'] as const)(
    'describes each fault of %s at each monitor',
    async (suite) => {
      for (const { id } of truthsOf(suite)) {
        const { network, waveforms, truth } = await loadCase(suite, id);
        for (const [monitorId, waveform] of Object.entries(waveforms)) {
          const found = disturbancesAt(network, monitorId, waveform);
          expect(found, `${id} ${monitorId}`).toMatchObject([
            { type: truth.type, selfClearing: truth.self_clearing, direction: 'forward', defects: [] },
          ]);
          if (monitorId === 'SUB') expect(found[0].nature).toBe('fault');
          // The wave takes up to 0.2 ms along the feeder, and the recorder's filter about as long.
          expect(Math.abs(secondsBetween(parseTime(truth.inception), found[0].inceptionNs))).toBeLessThan(0.0005);
        }
      }
    },
  );

  it('names each harmless event', async () => {
    for (const { id, kind } of truthsOf('harmless')) {
      const { network, waveforms } = await loadCase('harmless', id);
      const expected = kind === 'upstream' ? { nature: 'fault', direction: 'reverse' } : { nature: kind };
      expect(disturbancesAt(network, 'SUB', waveforms.SUB), id).toMatchObject([expected]);
    }
  });
});

describe("detection on the simulator's events", async () => {
  const { network, truth } = await loadCase('intermittent', truthsOf('intermittent')[0].id);
  const site = { line: truth.line, offsetM: truth.offset_m };
  const bus = network.lines.find(({ name }) => name === truth.line)!.bus2;
  const run = (events: ScenarioEvent[], durationS: number, ctSaturationA?: number) => {
    const recorder = { rateHz: 3200, noise: 0.002, ctSaturationA };
    return disturbancesAt(network, 'SUB', simulate(network, { durationS, events, recorder }).records[0]);
  };

  it.each(['capacitor', 'load', 'motor', 'inrush'] as const)('knows a %s', (kind) => {
    expect(run([{ kind, atS: 0.083, bus, ratingVa: kind === 'inrush' ? 5e6 : 1.5e6 }], 0.2)).toMatchObject([
      { nature: kind },
    ]);
  });

  it('follows a recloser through a saturating CT', () => {
    const operations = recloserOperations({ faultAtS: 0.085, tripAfterS: 0.08, deadTimesS: [0.2], lockout: true });
    const found = run([{ kind: 'fault', atS: 0.085, site, type: 'BG', resistanceOhm: 1 }, ...operations], 0.55, 1500);
    expect(found).toMatchObject([
      { type: 'BG', defects: expect.arrayContaining([expect.objectContaining({ cause: 'saturation' })]) },
    ]);
    expect(found[0].segments.map(({ state }) => state)).toEqual(['fault', 'open', 'fault', 'open']);
  });

  it('finds an arc that draws less than the load', () => {
    const arc = {
      kind: 'fault',
      atS: 0.085,
      site,
      type: 'CG',
      resistanceOhm: 700,
      arcVolts: 6000,
      arcScatter: 0.1,
    } as const;
    expect(run([arc], 0.4)).toMatchObject([{ nature: 'fault', type: 'CG', highImpedance: true }]);
  });
});

describe('detection at a 20 kV substation', () => {
  const [earthed, isolated, resonant] = (['solid', 'isolated', 'resonant'] as const).map((star) => substation(star));
  const fault: Fault = {
    kind: 'fault',
    atS: 0.1,
    site: { line: 'own', offsetM: 7000 },
    type: 'BG',
    resistanceOhm: 3,
    onWaveDeg: 80,
  };
  const secondsOf = (timeNs?: bigint) => secondsBetween(DEFAULT_START_NS, timeNs!);
  const run = (network: Network, events: Fault[], more: Partial<Scenario> = {}) => {
    const recorder = { rateHz: 2400, noise: 0.002, gainError: 0.003 };
    const { records, faults } = simulate(network, {
      durationS: 0.25,
      frequencyHz: 49.8,
      stepS: 8e-5,
      events,
      recorder,
      ...more,
    });
    return { found: disturbancesAt(network, 'relay', records[0]), faults };
  };

  it.each([
    ['BG', 'CG', 'BCG'],
    ['AB', 'AG', 'ABG'],
    ['AB', 'BC', 'ABC'],
  ] as const)('tells %s from the %s that joins it within two cycles', (type, joining, both) => {
    const { found, faults } = run(earthed, [
      { ...fault, type, onWaveDeg: undefined },
      { ...fault, type: joining, atS: 0.128, onWaveDeg: undefined },
    ]);
    expect(found).toMatchObject([{ type, segments: [{ type }, { type: both }] }]);
    expect(secondsOf(found[0].segments[1].startNs)).toBeCloseTo(secondsOf(faults[1].inceptionNs), 2.3);
  });

  it('does not take a resistive fault that spreads after one cycle for inrush', () => {
    const arc = { kind: 'fault', site: { line: 'own', offsetM: 10_700 }, resistanceOhm: 19, arcVolts: 480 } as const;
    const { found } = run(earthed, [
      { ...arc, type: 'AG', atS: 0.105 },
      { ...arc, type: 'BG', atS: 0.127 },
    ]);
    expect(found).toMatchObject([{ nature: 'fault', segments: [{ type: 'AG' }, { type: 'ABG' }] }]);
  });

  it('gives no direction to a fault on the phase that has no CT', () => {
    const fedTwice = substation('solid', 'New Vsource.far bus1=end basekv=20 angle=-31 R1=1 X1=8 R0=1 X0=8');
    const recorder: Scenario['recorder'] = { rateHz: 2400, channels: ['VA', 'VB', 'VC', 'IA', 'IC'] };
    expect(run(fedTwice, [fault], { recorder }).found).toMatchObject([{ direction: 'unknown' }]);
  });

  it('takes a small current to earth for a fault where no load has one', () => {
    expect(run(earthed, [{ ...fault, resistanceOhm: 700 }]).found).toMatchObject([{ nature: 'fault', type: 'BG' }]);
  });

  it('takes a three-phase short for a fault on a source so stiff that its voltage holds', () => {
    const network = networkOf(`New Circuit.stiff bus1=bar basekv=4.16 R1=0 X1=0.0001 R0=0 X0=0.0001
      New Line.own bus1=bar bus2=end length=2 ${WIRE}
      New Load.end bus1=end kV=4.16 kW=3000 pf=0.9
      New Monitor.relay element=Line.own terminal=1`);
    const short = { ...fault, site: { line: 'own', offsetM: 1000 }, type: 'ABC', resistanceOhm: 0.5 } as const;
    expect(run(network, [short]).found).toMatchObject([{ nature: 'fault', type: 'ABC' }]);
  });

  it.each([
    ['motor', 12, 0.1],
    ['load', 60, 6],
  ])('does not take a fault behind a transformer for a %s', (_, lengthKm, resistanceOhm) => {
    const network = substation(
      'solid',
      `New Transformer.t buses=[end low] conns=[delta wye] kVs=[20 11] kVAs=[5000 5000] XHL=6
      New Line.low bus1=low bus2=far length=${lengthKm} ${WIRE}`,
    );
    expect(run(network, [{ ...fault, site: { bus: 'far' }, type: 'ABC', resistanceOhm }]).found).toMatchObject([
      { nature: 'fault', type: 'ABC' },
    ]);
  });

  it('reports a shallow sag once, and not its end as well', () => {
    const remote: Fault = { ...fault, site: { bus: 'town' }, type: 'ABC', resistanceOhm: 12, durationS: 0.08 };
    expect(run(earthed, [remote], { durationS: 0.3 }).found).toMatchObject([{ nature: 'sag', direction: 'reverse' }]);
  });

  it('measures a strike of a quarter cycle', () => {
    const { found, faults } = run(earthed, [{ ...fault, arcVolts: 900, onWaveDeg: 125, durationS: 0.002 }], {
      recorder: { rateHz: 6400 },
    });
    const [{ inceptionNs, endNs, peakCurrentA }] = faults;
    expect(secondsBetween(inceptionNs, endNs!)).toBeLessThan(0.0055);
    expect(found).toMatchObject([{ nature: 'fault', type: 'BG', selfClearing: true }]);
    expect(found[0].peakCurrentA / peakCurrentA!).toBeCloseTo(1, 0.7);
    expect(secondsOf(found[0].segments[0].endNs)).toBeCloseTo(secondsOf(endNs), 2.5);
  });

  it('does not take inrush for a fault in PMU frames', () => {
    const settings = detectorSettingsFor(earthed, earthed.monitors[0]);
    for (const atS of [0.1134, 0.1172]) {
      const events: ScenarioEvent[] = [{ kind: 'inrush', atS, bus: 'end', ratingVa: 1.7e6 }];
      const [record] = simulate(earthed, { durationS: 0.3, stepS: 8e-5, events, recorder: { rateHz: 1600 } }).records;
      const natures = disturbancesOf(stream(phasorFrames(record, 50, 50), settings)).map(({ nature }) => nature);
      expect(natures.length).toBeGreaterThan(0);
      expect(natures).not.toContain('fault');
    }
  });

  it('does not take strikes in successive cycles for inrush', () => {
    const strikes = [0.1, 0.12, 0.14].map((atS) => ({ ...fault, atS, arcVolts: 600, durationS: 0.002 }));
    expect(run(earthed, strikes, { durationS: 0.3 }).found).toMatchObject([
      { nature: 'fault', type: 'BG', selfClearing: true },
    ]);
  });

  it("sees a fault of its own during a neighbour's", () => {
    const beside = { ...fault, site: { line: 'neighbour', offsetM: 3000 }, type: 'AG' } as const;
    for (const network of [earthed, isolated]) {
      expect(run(network, [beside, { ...fault, atS: 0.22 }], { durationS: 0.35 }).found).toMatchObject([
        { type: 'AG', direction: 'reverse' },
        { nature: 'fault', type: 'BG', direction: 'forward' },
      ]);
    }
  });

  describe.each([
    ['an isolated', isolated],
    ['a resonant', resonant],
  ])('with %s neutral', (_, network) => {
    it.each([65, 110, 290])('names the phase of a strike at %d degrees, and sees it clear', (onWaveDeg) => {
      const { found, faults } = run(network, [{ ...fault, arcVolts: 600, onWaveDeg, durationS: 0.002 }], {
        durationS: 0.6,
      });
      expect(found).toMatchObject([
        { nature: 'fault', type: 'BG', direction: 'forward', selfClearing: true, defects: [] },
      ]);
      expect(secondsBetween(faults[0].endNs!, found[0].segments[0].endNs!)).toBeLessThan(0.03);
    });

    it("does not take noise in a small charging current for the neighbour's fault being its own", () => {
      const beside = { ...fault, site: { line: 'neighbour', offsetM: 4000 }, resistanceOhm: 200 };
      const directions = [1, 2, 3, 4, 5, 6].map(
        (seed) => run(network, [beside], { seed, durationS: 0.17 }).found[0].direction,
      );
      expect(directions).toContain('reverse');
      expect(directions).not.toContain('forward');
    });
  });
});
