import { describe, expect, it } from 'vitest';
import { type ChannelName, parseTime, sampleIndexAt, sliceWaveform, VOLTAGE_CHANNELS, type Waveform } from '#domain';
import { simulate } from '#simulation';
import { forkedFeeder } from '../../../../test/support/forked-feeder.js';
import { withPhasesBAndCSwapped } from '../../../../test/support/relay-output.js';
import { loadCase, truthsOf } from '../../../../test/support/records.js';
import { checkCommissioning } from './check-commissioning.js';

// These records come from ngspice, on a feeder whose loads differ from the model's.
const cases = await Promise.all(truthsOf('field').map(({ id }) => loadCase('field', id)));
const { network } = cases[0];

type Miswiring = Partial<Record<ChannelName, [ChannelName, number]>>;

function check(waveform: Waveform, miswiring: Miswiring = {}, monitor = 'SUB') {
  const channels = { ...waveform.channels };
  for (const [name, [from, gain]] of Object.entries(miswiring))
    channels[name] = waveform.channels[from].map((value) => gain * value);
  return checkCommissioning(
    { ...waveform, channels },
    network,
    network.monitors.find(({ name }) => name === monitor),
  );
}

describe('checkCommissioning', () => {
  it('passes sound wiring at both monitors, whatever the load', () => {
    for (const { waveforms } of cases) {
      expect(check(waveforms.SUB).findings).toEqual([]);
      expect(check(waveforms.END, {}, 'END').findings).toEqual([]);
    }
  });

  it('does not take the charging current of an idle cable for swapped phases', async () => {
    const cable = (await loadCase('intermittent', truthsOf('intermittent')[0].id)).network;
    const [idle] = simulate(cable, { durationS: 0.08, events: [], loading: 0, stepS: 1e-4 }).records;
    expect(checkCommissioning(idle, cable, cable.monitors[0])).toMatchObject({ findings: [], correction: {} });
  });

  it.each<[string, Miswiring, string, string]>([
    ['two currents swapped', { IA: ['IB', 1], IB: ['IA', 1] }, 'phase-order', 'IA,IB'],
    ['two voltages swapped', { VA: ['VC', 1], VC: ['VA', 1] }, 'phase-order', 'VA,VC'],
    ['currents rolled', { IA: ['IB', 1], IB: ['IC', 1], IC: ['IA', 1] }, 'phase-order', 'IA,IB,IC'],
    ['one CT reversed', { IB: ['IB', -1] }, 'polarity', 'IB'],
    ['all CTs reversed', { IA: ['IA', -1], IB: ['IB', -1], IC: ['IC', -1] }, 'polarity', 'IA,IB,IC'],
    ['one VT reversed', { VC: ['VC', -1] }, 'polarity', 'VC'],
    ['one CT on the wrong tap', { IC: ['IC', 2.5] }, 'ratio', 'IC'],
    ['secondary currents', { IA: ['IA', 1 / 80], IB: ['IB', 1 / 80], IC: ['IC', 1 / 80] }, 'ratio', 'IA,IB,IC'],
    ['a VT ratio too high by root 3', { VA: ['VA', 1.73], VB: ['VB', 1.73], VC: ['VC', 1.73] }, 'ratio', 'VA,VB,VC'],
    ['a blown VT fuse', { VB: ['VB', 0] }, 'no-signal', 'VB'],
  ])('names %s, and nothing else', (_, miswiring, problem, channels) => {
    for (const { waveforms } of cases) {
      const { findings } = check(waveforms.SUB, miswiring);
      expect(findings.map((finding) => [finding.problem, finding.channels.join()])).toEqual([[problem, channels]]);
    }
  });

  it('gives the correction for a swap and a reversal together', () => {
    const { correction } = check(cases[0].waveforms.SUB, { IB: ['IC', -1], IC: ['IB', 1] });
    expect(correction).toEqual({ IB: { from: 'IC', gain: 1 }, IC: { from: 'IB', gain: -1 } });
  });

  it('blames no wiring for currents that uneven generation has turned', () => {
    const { SUB } = cases[0].waveforms;
    const turned = (name: ChannelName, deg: number) =>
      SUB.channels[name].subarray(Math.round(((360 - deg) / 360 / 60) * SUB.rateHz));
    const length = Math.round((3 * SUB.rateHz) / 60);
    const shifts = { VA: 360, VB: 360, VC: 360, IA: 60, IB: 125, IC: 15 };
    const channels = Object.fromEntries(
      Object.entries(shifts).map(([name, deg]) => [name, turned(name as ChannelName, deg).subarray(0, length)]),
    );
    expect(check({ ...SUB, channels })).toMatchObject({
      findings: [],
      correction: {},
      unchecked: [expect.stringContaining('no wiring')],
    });
  });

  it('takes A-C-B for a property of the system, and still sees a reversed CT on it', () => {
    for (const { waveforms } of cases) {
      const turned = withPhasesBAndCSwapped(waveforms.SUB);
      expect(check(turned)).toMatchObject({ rotation: 'ACB', findings: [], correction: {} });
      expect(check(turned, { IA: ['IA', -1] }).correction).toEqual({ IA: { from: 'IA', gain: -1 } });
    }
  });

  it.each([1.2, 1.6, 2.5])('blames no wiring for generation of %d times the load that the model lacks', (times) => {
    const [record] = simulate(forkedFeeder(), { durationS: 0.08, events: [], stepS: 1e-4 }).records;
    const { VA, IA } = record.channels;
    const siemens =
      IA!.reduce((sum, amps, n) => sum + amps * VA![n], 0) / VA!.reduce((sum, volts) => sum + volts ** 2, 0);
    for (const phase of ['A', 'B', 'C'] as const) {
      const volts = record.channels[`V${phase}`]!;
      record.channels[`I${phase}`] = record.channels[`I${phase}`]!.map((amps, n) => amps - times * siemens * volts[n]);
    }
    const report = checkCommissioning(record, forkedFeeder(), forkedFeeder().monitors[0]);
    expect(report).toMatchObject({ findings: [], correction: {}, unchecked: [expect.stringContaining('generation')] });
  });

  it('blames no VT for a neutral that stands shifted by 18 %', () => {
    const { SUB } = cases[0].waveforms;
    const shifted = VOLTAGE_CHANNELS.map((name) => [
      name,
      SUB.channels[name].map((volts, n) => volts - 0.18 * SUB.channels.VA[n]),
    ]);
    expect(check({ ...SUB, channels: { ...SUB.channels, ...Object.fromEntries(shifted) } }).findings).toEqual([]);
  });

  it('advises only from the cycles before a fault', () => {
    for (const { waveforms, truth } of cases) {
      const { SUB } = waveforms;
      const from = (cycles: number) =>
        sliceWaveform(
          SUB,
          Math.round(sampleIndexAt(SUB, parseTime(truth.inception)) - (cycles * SUB.rateHz) / 60),
          Infinity,
        );
      expect(check(from(1.4)).findings).toEqual([]);
      expect(check(from(0.6)).findings.map(({ problem }) => problem)).toEqual(['no-signal']);
    }
  });

  it('names a 50 Hz record on a 60 Hz model', () => {
    const { SUB } = cases[0].waveforms;
    const report = check({ ...SUB, rateHz: (SUB.rateHz * 50) / 60 });
    expect(report.frequencyHz).toBeCloseTo(50, 0);
    expect(report.findings.map(({ problem }) => problem)).toEqual(['frequency']);
  });

  it('says what it could not check', () => {
    const { SUB } = cases[0].waveforms;
    const { IA, IB, IC } = SUB.channels;
    expect(check({ ...SUB, channels: { IA, IB, IC } })).toMatchObject({
      findings: [],
      unchecked: [expect.stringContaining('no voltage')],
    });
  });
});
