import { describe, expect, it } from 'vitest';
import { readText } from '../../../../test/support/comtrade-text.js';
import { forkedFeeder } from '../../../../test/support/forked-feeder.js';
import { waveformForMonitor } from './for-monitor.js';

const network = forkedFeeder();
const [monitor] = network.monitors;
const peakVolts = Math.SQRT2 * network.buses.find(({ name }) => name === monitor.bus)!.nominalVolts;
const CYCLES = 10;

/** VA, VB, VC, IA, IB, IC, with a fault on A from 4.3 cycles on. Its current starts from rest, with a decaying offset. */
function trueWaves(cycles: number): number[] {
  const wave = (peak: number, lagRad: number, at = cycles): number => peak * Math.cos(2 * Math.PI * at - lagRad);
  const faulted = cycles >= 4.3;
  const faultA = faulted ? wave(2000, 1.2) - wave(2000, 1.2, 4.3) * Math.exp(-(cycles - 4.3) / 0.5) : 0;
  const lags = [0, 1, 2].map((phase) => (2 * Math.PI * phase) / 3);
  return [
    ...lags.map((lag, phase) => wave(faulted && phase === 0 ? 0.6 * peakVolts : peakVolts, lag)),
    ...lags.map((lag, phase) => wave(100, lag + 0.3) + (phase === 0 ? faultA : 0)),
  ];
}

/** The full-cycle cosine filter of a relay that takes 32 samples a cycle. */
function filteredWaves(cycles: number): number[] {
  const taps = Array.from({ length: 32 }, (_, k) =>
    trueWaves(cycles - k / 32).map((x) => (x * Math.cos((Math.PI * k) / 16)) / 16),
  );
  return taps.reduce((sum, row) => sum.map((value, channel) => value + row[channel]));
}

function taken(names: string[], samplesPerCycle: number, valuesAt: (cycles: number) => number[], channels = {}) {
  const rows = Array.from({ length: CYCLES * samplesPerCycle }, (_, n) =>
    [n + 1, '', ...valuesAt(n / samplesPerCycle)].join(),
  );
  const analog = names.map((name) => `${name},,,${/[VU]/.test(name) ? 'V' : 'A'},1,0,0,-9999,9999,1,1,P`);
  const rates = ['1', `${samplesPerCycle * network.frequencyHz},${rows.length}`];
  const recording = readText({ analog, rates, frequency: `${network.frequencyHz}` }, rows.join('\n'));
  return waveformForMonitor(recording, network, { monitor: monitor.name, channelsOf: () => channels });
}

const PLAIN = ['VA', 'VB', 'VC', 'IA', 'IB', 'IC'];
const indexes = (terms?: { index: number }[]) => terms?.map(({ index }) => index + 1);

describe("a relay's own view of the waves", () => {
  it.each([8, 16, 32])('is told from true samples at %i a cycle', (samplesPerCycle) => {
    expect(taken(PLAIN, samplesPerCycle, filteredWaves).waveform.details?.filtered).toBe(true);
    expect(taken(PLAIN, samplesPerCycle, trueWaves).waveform.details?.filtered).toBeUndefined();
  });

  it.each([4, 8])('is filled in from %i samples a cycle, exactly where it is steady', (samplesPerCycle) => {
    const { rateHz, channels, details } = taken(PLAIN, samplesPerCycle, filteredWaves).waveform;
    expect([rateHz, details?.recordedRateHz].map((hertz) => hertz! / network.frequencyHz)).toEqual([
      16,
      samplesPerCycle,
    ]);
    for (const n of [1, 2, 3, 66, 67, 130, 131]) expect(channels.VA![n] / filteredWaves(n / 16)[0]).toBeCloseTo(1, 3);
  });

  it('is scaled back from RMS, unless the map has a ratio', () => {
    const asRms = (cycles: number) => filteredWaves(cycles).map((value) => value / Math.SQRT2);
    const { waveform, warnings } = taken(PLAIN, 16, asRms);
    expect(waveform.channels.IA![140]).toBeCloseTo(filteredWaves(140 / 16)[3], 1);
    expect(warnings).toEqual([expect.stringMatching(/taken as scaled to RMS/)]);
    expect(taken(PLAIN, 16, asRms, { VA: '1*1.001' }).warnings).toEqual([]);
  });

  it('is not confused with a record that starts in a sag to 70 %', () => {
    const recovering = (cycles: number) => trueWaves(cycles % 4).map((value) => (cycles < 3 ? 0.7 : 1) * value);
    expect(taken(PLAIN, 16, recovering).warnings).toEqual([]);
  });

  it('is not confused with RMS values at the same rate', () => {
    expect(() => taken(PLAIN, 4, () => [7200, 7200, 7200, 90, 90, 90])).toThrow(/holds no waveform/);
  });
});

describe('several sets of channels', () => {
  const second = ['IAX', 'IBX', 'ICX'];
  const noise = (cycles: number) => [1, 2, 3].map((k) => 5 * ((Math.sin(1e4 * k * (cycles + 1)) * 1e4) % 1));

  it('lose the one that holds only noise', () => {
    const { plan, warnings } = taken([...second, ...PLAIN], 32, (cycles) => [...noise(cycles), ...trueWaves(cycles)]);
    expect(indexes(plan.IA)).toEqual([7]);
    expect(warnings).toEqual([
      expect.stringMatching(/the only live one/),
      expect.stringMatching(/unused current.*IAX/),
    ]);
  });

  it("keep a healthy feeder's, however small beside the fault", () => {
    const small = (cycles: number) =>
      trueWaves(cycles % 4)
        .slice(3)
        .map((amps) => amps / 10);
    expect(() => taken([...second, ...PLAIN], 32, (cycles) => [...small(cycles), ...trueWaves(cycles)])).toThrow(
      /2 sets/,
    );
  });

  const sides = ['VAY', 'VBY', 'VCY', 'VAZ', 'VBZ', 'VCZ', 'IA', 'IB', 'IC'];

  it("give the voltages on a recloser's source side", () => {
    const { plan } = taken(sides, 32, (cycles) => {
      const [closed, source] = [Number(cycles < 7), trueWaves(cycles < 7 ? cycles : cycles - 7).slice(0, 3)];
      return [
        ...source.map((volts) => 1.02 * closed * volts),
        ...source,
        ...trueWaves(cycles)
          .slice(3)
          .map((amps) => closed * amps),
      ];
    });
    expect(indexes(plan.VA)).toEqual([4]);
  });

  it('are refused when two busbars agree only until the fault', () => {
    expect(() => taken(sides, 32, (cycles) => [...trueWaves(cycles % 4).slice(0, 3), ...trueWaves(cycles)])).toThrow(
      /2 sets/,
    );
  });

  it('count as one when they agree, under Russian names too', () => {
    const names = ['Ua', 'Ub', 'Uc', 'Iва', 'Iвв', 'Iвс', 'Iна', 'Iнв', 'Iнс', '3I0'];
    const { plan } = taken(names, 32, (cycles) => [...trueWaves(cycles), ...trueWaves(cycles).slice(3), 0]);
    expect([plan.IA, plan.IB, plan.IC].flatMap(indexes)).toEqual([4, 5, 6]);
  });
});
