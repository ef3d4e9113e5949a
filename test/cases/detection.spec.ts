import { describe, expect, it } from 'vitest';
import { detectInRecord, detectorSettingsFor } from '#detection';
import { type Waveform, type WaveformCapture, parseTime, secondsBetween } from '#domain';
import type { Network } from '#network';
import { type ScenarioEvent, recloserOperations, simulate } from '#simulation';
import { loadCase, truthsOf } from '../support/records.js';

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
    expect(run([{ kind, atS: 0.083, bus, ratingVa: 1.5e6 }], 0.2)).toMatchObject([{ nature: kind }]);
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
