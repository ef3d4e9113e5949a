import { describe, expect, it } from 'vitest';
import { formatTime } from '#domain';
import { textFile } from '../../../../../test/support/comtrade-text.js';
import { toWaveform } from '../to-waveform.js';
import { readWaveformCsv } from './read-waveform-csv.js';

const read = (text: string) => readWaveformCsv(textFile('in/SUB.csv', text));

describe('readWaveformCsv', () => {
  it.each([
    ['a plain table', 'time (s),VA,IA\n0,1500,2.5\n0.001,-500,3'],
    ['units in brackets', 't [ms],VA [kV],IA (A)\n0,1.5,2.5\n1,-0.5,3'],
    ['units as suffixes', 'time_us,va_kV,ia_A\n0,1.5,2.5\n1000,-0.5,3'],
    ['a row of units', 'Time,VA,IA\nms,kV,A\n0,1.5,2.5\n1,-0.5,3'],
    ['semicolons and decimal commas', 'Zeit/s;UL1;IL1\n0;1500;2,5\n0,001;-500;3'],
    [
      'three padded header rows',
      ' Time , Voltage , Current \n Second , BUS A , BUS A \n , , L1 A \n 0.0e+000, 1.5e+003, 2.5e+000\n 1.0e-003,-5.0e+002, 3.0e+000',
    ],
    [
      'a preamble, a summary and trailing commas',
      'Export\nRate,1000\n\ntime (s),VA,IA,\n0,1500,2.5,\n0.001,-500,3,\nTotal,1000,5.5',
    ],
    ['a row number', 'Sample,Time (s),VA,IA\n1,0,1500,2.5\n2,0.001,-500,3'],
    ['clock readings', 'time,VA,IA\n09:51:40.000,1500,2.5\n09:51:40.001,-500,3'],
  ])('reads %s', (_, text) => {
    const record = read(text);
    const { waveform, warnings } = toWaveform(record);
    expect(waveform).toMatchObject({
      rateHz: 1000,
      synchronised: false,
      channels: { VA: Float32Array.of(1500, -500), IA: Float32Array.of(2.5, 3) },
    });
    expect([record.station, warnings]).toEqual(['SUB', []]);
  });

  it.each([
    'time,VA\n2026-03-14T09:51:40.5Z,1\n2026-03-14T09:51:40.501Z,2',
    'time,VA\n2026-03-14 10:51:40.5+01:00,1\n2026-03-14 10:51:40.501+01:00,2',
    'date;time;VA\n14.03.2026;09:51:40,500;1\n14.03.2026;09:51:40,501;2',
    'time,VA\n3/14/2026 9:51:40.500 AM,1\n3/14/2026 9:51:40.501 AM,2',
    'time (s),VA\n1773481900.5,1\n1773481900.501,2',
  ])('dates %j', (text) => {
    const record = read(text);
    expect([formatTime(record.startNs), record.timesS[1], record.synchronised]).toEqual([
      '2026-03-14T09:51:40.500000000Z',
      0.001,
      true,
    ]);
  });

  it('leaves out a column of remarks, and says so', () => {
    const { analog, warnings } = read('t (s),note,VA\n0,checked,1\n0.001,,2');
    expect([analog.map(({ number, name }) => [number, name]), warnings]).toEqual([
      [[2, 'VA']],
      [expect.stringContaining('"note"')],
    ]);
  });

  it('tells a phase in brackets from a unit', () => {
    const { waveform } = toWaveform(read('t (s),Current (A),Current (B),Current (C)\n0,1,2,3\n0.001,1,2,3'));
    expect(Object.keys(waveform.channels)).toEqual(['IA', 'IB', 'IC']);
  });

  it('finds an unstated time unit from the waves, and says so', () => {
    const record = read(
      ['time,VA', ...Array.from({ length: 200 }, (_, ms) => `${ms},${Math.sin(0.1 * Math.PI * ms)}`)].join('\n'),
    );
    expect([record.timesS[1], record.warnings]).toEqual([0.001, [expect.stringContaining('taken as ms')]]);
  });

  it('takes a map that counts the time column, and says so', () => {
    const { waveform, warnings } = toWaveform(read('0,1,2\n0.001,1,2'), { channels: { VA: 2, IA: 3 } });
    expect([waveform.channels.VA?.[0], waveform.channels.IA?.[0]]).toEqual([1, 2]);
    expect(warnings.join()).toContain('count the time column');
  });

  it.each([
    ['t,VA\n0,1\n1,2\n2,oops\n3,1', /line 4: column 2 has "oops"/],
    ['t,VA,IA\n0,1,1\n1,2,2\n2,3', /line 4: .*truncated/],
    ['t,VA\n0,1\n1,2\n1,3', /line 4: the time "1" is not after/],
    ['t,VA\n0,000,1,5\n0,001,2,5', /decimal commas/],
    ['t,VA\nn/a,1\n1,2\n2,3', /line 2: "n\/a" is not a time/],
    ['from,to\na,b', /no samples were found/],
  ])('refuses %j', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});
