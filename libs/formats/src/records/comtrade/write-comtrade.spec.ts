import { expect, it } from 'vitest';
import type { Waveform } from '#domain';
import { toWaveform } from '../to-waveform.js';
import { readComtrade } from './read-comtrade.js';
import { writeComtrade } from './write-comtrade.js';

const waveform: Waveform = {
  startNs: 1_773_481_900_588_810_123n,
  rateHz: 15_360,
  synchronised: false,
  channels: {
    VA: Float32Array.of(20_000, -3, NaN, 7000),
    IA: Float32Array.of(0, 0, 0, 0),
    IN: Float32Array.of(1, 2, 3, -4),
  },
};

it.each(['ASCII', 'BINARY', 'FLOAT32'] as const)('a waveform survives %s to within its resolution', (format) => {
  const { cfg, dat } = writeComtrade(waveform, { station: 'A,\nB', nominalHz: 60, format });
  const record = readComtrade({ name: 'w.cfg', bytes: cfg }, { name: 'w.dat', bytes: dat });
  const { waveform: read, warnings } = toWaveform(record);
  expect({ ...read, channels: Object.keys(read.channels) }).toEqual({ ...waveform, channels: ['VA', 'IA', 'IN'] });
  expect([...(read.channels.VA ?? [])]).toEqual([
    expect.closeTo(20_000, 1),
    expect.closeTo(-3, 0),
    NaN,
    expect.closeTo(7000, 0),
  ]);
  expect(record.station).toBe('A \ufffdB');
  expect(warnings).toEqual([]);
});
