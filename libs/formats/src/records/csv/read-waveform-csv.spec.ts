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
    ['thousands marks', 'time (s),VA,IA\n0,"1,500",2.5\n0.001,-500,3'],
    ['thousands points beside decimal commas', 'time (s);VA;IA\n0;1.500;2,5\n0,001;-500;3'],
    ['thousands spaces', 'time (s);VA;IA\n0;1\u00a0500,0;2,5\n0,001;-500;3'],
    ['units in the cells', 'time,VA,IA\n0 ms,1.5 kV,2.5A\n1 ms,-500 V,3000 mA'],
    ['units and decimal commas in the cells', 'time;VA;IA\n0 ms;1,5 kV;2,5 A\n1 ms;-0,5 kV;3 A'],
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
    expect([formatTime(record.startNs), record.timesS[1], record.clockUnstated]).toEqual([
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

  it.each([1, 2])('gives the blank time of sample %i its place, and says so', (blank) => {
    const rows = [0, 1, 2, 3].map((ms) => `${ms === blank ? '' : ms},${ms}`);
    const { timesS, warnings } = read(['t (ms),VA', ...rows].join('\n'));
    expect([...timesS]).toEqual([0, 0.001, 0.002, 0.003].map((timeS) => expect.closeTo(timeS, 12)));
    expect(warnings).toEqual([expect.stringContaining(`line ${blank + 2}: the time is blank`)]);
  });

  it.each([
    ['2026-03-14 09:51:40.50', '', undefined],
    ['2026-03-14T09:51:40.50', 'Z', 0],
    ['2026-03-14T09:51:40.50', '-03:30', -12_600],
    ['1773481900.50', '', 0],
  ])('knows whether %s0%s has a zone', (time, zone, utcOffsetS) => {
    expect(read(`t (s),VA\n${time}0${zone},1\n${time}1${zone},2`).utcOffsetS).toBe(utcOffsetS);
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
    ['t,VA\n0,1\n1,"1,200"\n2,1', /line 3: .*may group thousands or be the decimal sign/],
    ['t,VA\n0,1\n1,2\n2,1,200\n3,1', /line 4: .*thousands mark/],
    ['t,VA (kV)\n0,1 kV\n1,2 A', /line 3: .*"2 A", but the column is in kV/],
    ['t,VA\n,1\n1,2\n2,3', /line 2: the first time is blank/],
    ['t,VA\n14 Mar 2026 09:51:40.1,1\n14 Mar 2026 09:51:40.2,2', /line 2: .*not read as a time/],
    ['from,to\na,b', /no samples were found/],
  ])('refuses %j', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});
