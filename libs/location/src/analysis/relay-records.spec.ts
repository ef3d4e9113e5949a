import { describe, expect, it } from 'vitest';
import { detectInRecord, detectorSettingsFor } from '#detection';
import { type SampleBlock, type WaveformCapture, UTILITY_PRIORS, addSeconds, sliceWaveform } from '#domain';
import { type Network, topologyOf } from '#network';
import { type Fault, simulate } from '#simulation';
import { WIRE, eventOf, evidenceOf, forkedFeeder } from '../../../../test/support/forked-feeder.js';
import { cosineFiltered, withPhasesBAndCSwapped } from '../../../../test/support/relay-output.js';
import { faultCaseOf } from './fault-case.js';

const network = forkedFeeder();
const TRUE_M = 2500;

function headRecord(fault: Partial<Fault>): SampleBlock {
  const events = [
    {
      kind: 'fault',
      atS: 0.103,
      site: { line: 'trunk', offsetM: TRUE_M },
      type: 'AG',
      resistanceOhm: 1,
      ...fault,
    } as Fault,
  ];
  return simulate(network, { durationS: 0.3, recorder: { rateHz: 1600 }, seed: 1, events }).records[0];
}

function located(record: SampleBlock, model: Network = network) {
  return eventOf(model, detectInRecord(record, detectorSettingsFor(model, topologyOf(model).monitor('head')!)));
}

describe.each(['BG', 'BC', 'CAG'] as const)('a %s fault', (type) => {
  const record = headRecord({ type });

  it('is located by a phasor method when the relay has filtered it, from two cycles of fault', () => {
    const { location, basis, estimates } = located(cosineFiltered({ ...record, ...sliceWaveform(record, 0, 229) }));
    expect(basis).toEqual(['min-reactance']);
    expect(Math.abs(location!.distanceM - TRUE_M)).toBeLessThan(100);
    expect(estimates).toContainEqual({ method: 'wideband-fit', skipped: expect.stringContaining('unfiltered') });
  });

  it('is located when the record starts long after it did', () => {
    const { location } = located({ ...record, ...sliceWaveform(record, 260, 480) });
    expect(Math.abs(location!.distanceM - TRUE_M)).toBeLessThan(150);
  });

  it('is at the same place on a system that turns A-C-B', () => {
    for (const seen of [record, cosineFiltered(record)]) {
      const [usual, turned] = [seen, withPhasesBAndCSwapped(seen)].map((each) => located(each));
      expect(turned.type).toBe({ BG: 'CG', BC: 'BC', CAG: 'ABG' }[type]);
      expect(Math.abs(turned.location!.distanceM - usual.location!.distanceM)).toBeLessThan(20);
      expect(turned.warnings).toEqual(usual.warnings);
    }
  });
});

it("places a fault by the summary's currents when the samples give no phasors", () => {
  const record = cosineFiltered(headRecord({ type: 'ABC', resistanceOhm: 0.01 }));
  // 11,547 V over the source's 0.2 + j2 ohm and 2.5 km of 0.3 + j0.37 ohm.
  const amps = 11_547 / Math.hypot(0.95, 2.925);
  const summary = { event: 'ABC T', currentsA: { IA: amps, IB: amps, IC: amps } };
  const { location, basis } = located({
    ...record,
    ...sliceWaveform(record, 260, 440),
    details: { filtered: true, summary },
  });
  expect(basis).toEqual(['rms-current']);
  expect(Math.abs(location!.distanceM - TRUE_M)).toBeLessThan(150);
});

it('gives no place behind the monitor, even when the direction is not known', () => {
  const withSibling = forkedFeeder(`New Line.sibling bus1=bar bus2=other length=9 ${WIRE}`);
  const head = evidenceOf(withSibling, { site: { line: 'sibling', offsetM: 3000 } }).head as WaveformCapture;
  const { candidates, estimates } = eventOf(withSibling, [
    { ...head, disturbance: { ...head.disturbance, direction: 'unknown' } },
  ]);
  expect([...candidates, ...estimates].filter(({ line }) => line === 'sibling')).toEqual([]);
});

it('takes clocks of unstated quality for synchronised only when they saw the fault at one instant', () => {
  const { head, far } = evidenceOf(network) as Record<string, WaveformCapture>;
  const unstated = ({ waveform, disturbance, ...capture }: WaveformCapture, lateS = 0): WaveformCapture => ({
    ...capture,
    waveform: {
      ...waveform,
      startNs: addSeconds(waveform.startNs, lateS),
      synchronised: false,
      details: { clockUnstated: true },
    },
    disturbance: { ...disturbance, inceptionNs: addSeconds(disturbance.inceptionNs, lateS) },
  });
  const clocks = (...captures: WaveformCapture[]) =>
    faultCaseOf(captures, network, UTILITY_PRIORS).waveforms.map(({ waveform }) => waveform.synchronised);
  expect(clocks(unstated(head), unstated(far))).toEqual([true, true]);
  expect(clocks(unstated(head), unstated(far, 0.004))).toEqual([false, false]);
  expect(clocks(unstated(head))).toEqual([false]);
});
