import { describe, expect, it } from 'vitest';
import { readText } from '../../../../test/support/comtrade-text.js';
import { toWaveform } from './to-waveform.js';

const wave = (timeS: number, angleRad = 0): number => 1000 * Math.sin(2 * Math.PI * 50 * timeS + angleRad);
const steps = (count: number, rateHz: number, fromS = 0): number[] =>
  Array.from({ length: count }, (_, n) => fromS + n / rateHz);
const channel = (name: string, unit = 'V', skewUs = 0, ratio = '1,1,P'): string =>
  `${name},,,${unit},1,0,${skewUs},-9999,9999,${ratio}`;

function record(analog: string[], timesS: number[], valuesAt: (timeS: number) => number[]) {
  const rows = timesS.map((timeS, row) => [row + 1, Math.round(timeS * 1e6), ...valuesAt(timeS)].join());
  return readText({ analog, rates: ['0', `0,${rows.length}`] }, rows.join('\n'));
}

function worstError(samples: Float32Array | undefined, rateHz: number, truth: (timeS: number) => number): number {
  return Math.max(...Array.from(samples ?? [NaN], (value, n) => Math.abs(value - truth(n / rateHz))));
}

describe('toWaveform', () => {
  it('gives primary volts and amperes', () => {
    const { channels } = toWaveform(
      record([channel('IA', 'A', 0, '600,5,S'), channel('VA', 'kV', 0, '110,1,P')], steps(3, 1000), () => [2, 3]),
    ).waveform;
    expect([channels.IA?.[0], channels.VA?.[0]]).toEqual([240, 3000]);
  });

  it('takes per-unit channels for travelling waves, and not for the power frequency', () => {
    const perUnit = (names: string[], rateHz: number) =>
      toWaveform(
        record(
          names.map((name) => channel(name, 'PU')),
          steps(4, rateHz),
          () => [0.5, -0.25, -0.25],
        ),
      );
    const { waveform, warnings } = perUnit(['TWA', 'TWB', 'TWC'], 1e6);
    expect([waveform.channels.VA?.[0], waveform.details?.perUnit]).toEqual([0.5, true]);
    expect(warnings.join()).toMatch(/per unit, and are taken as voltages/);
    expect(Object.keys(perUnit(['TWIA', 'TWIB', 'TWIC'], 1e6).waveform.channels)).toEqual(['IA', 'IB', 'IC']);
    expect(() => perUnit(['VA', 'VB', 'VC'], 1000)).toThrow(/no voltage or current is recognised/);
  });

  it('sees an even rate through stamps rounded to microseconds', () => {
    const { waveform } = toWaveform(record([channel('VA')], steps(1537, 15_360), (t) => [wave(t)]));
    expect(waveform.rateHz).toBeCloseTo(15_360, 3);
    expect(worstError(waveform.channels.VA, 15_360, wave)).toBeLessThan(1e-3);
  });

  it('tells coarse stamps from a dropped sample', () => {
    const timesS = steps(400, 15_360);
    const coarse = record([channel('VA')], timesS, (t) => [wave(t)]);
    coarse.timesS = coarse.timesS.map((timeS) => Math.round(timeS / 25e-6) * 25e-6);
    expect(worstError(toWaveform(coarse).waveform.channels.VA, 15_360, wave)).toBeLessThan(1e-3);
    const dropped = toWaveform(record([channel('VA')], timesS.toSpliced(200, 1), (t) => [wave(t)])).waveform.channels
      .VA;
    expect([dropped?.[200], dropped?.[300]]).toEqual([NaN, expect.closeTo(wave(timesS[300]), 0)]);
  });

  it('takes out skew', () => {
    const { waveform } = toWaveform(record([channel('VA', 'V', 100)], steps(200, 4000), (t) => [wave(t + 100e-6)]));
    expect(worstError(waveform.channels.VA, 4000, wave)).toBeLessThan(0.1);
  });

  it('brings a slower stretch to the fastest rate', () => {
    const { waveform, warnings } = toWaveform(
      record([channel('VA')], [...steps(200, 4000), ...steps(50, 1000, 0.05)], (t) => [wave(t)]),
    );
    expect(waveform.rateHz).toBeCloseTo(4000, 3);
    expect(worstError(waveform.channels.VA, 4000, wave)).toBeLessThan(0.5);
    expect(warnings).toEqual([]);
  });

  it('never fills in a stretch of one sample a cycle', () => {
    const timesS = [...steps(100, 1000), ...steps(5, 50, 0.119), ...steps(100, 1000, 0.2), ...steps(5, 50, 0.319)];
    const { waveform, warnings } = toWaveform(record([channel('VA')], timesS, (t) => [wave(t)]));
    const samples = [...(waveform.channels.VA ?? [])];
    expect(samples).toHaveLength(300);
    expect(samples.slice(100, 199).every(Number.isNaN)).toBe(true);
    expect(samples[205]).toBeCloseTo(wave(0.205), 2);
    expect(warnings).toEqual([expect.stringContaining('left out')]);
  });

  it('rebuilds phase voltages from two line-to-line voltages and 3U0', () => {
    const phases = (t: number) => [0.2 * wave(t), wave(t, -2), wave(t, 2)];
    const measured = ([a, b, c]: number[]) => [a - b, b - c, a + b + c];
    const { channels } = toWaveform(
      record([channel('UAB'), channel('UBC'), channel('3U0')], steps(40, 1000), (t) => measured(phases(t))),
    ).waveform;
    [channels.VA, channels.VB, channels.VC].forEach((samples, phase) =>
      expect(worstError(samples, 1000, (t) => phases(t)[phase])).toBeLessThan(1e-3),
    );
  });

  it('refuses a trend of RMS values', () => {
    expect(() => toWaveform(record([channel('VA')], steps(10, 50), () => [1]))).toThrow(/holds no waveform/);
  });
});
