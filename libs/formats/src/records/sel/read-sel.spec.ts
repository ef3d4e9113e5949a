import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { formatTime, LimitError, sampleTimeNs } from '#domain';
import { textFile } from '../../../../../test/support/comtrade-text.js';
import { cevText, eveText, FAULT_A, SEL_HZ, withChecksum } from '../../../../../test/support/sel-text.js';
import { readRecords } from '../read-records.js';
import { toWaveform } from '../to-waveform.js';
import { readSelReport } from './read-sel.js';

const read = (text: string) => readSelReport(textFile('r.cev', text));
const amplitude = (samples: Float32Array | undefined, at: number) => Math.hypot(samples![at], samples![at + 1]);

describe.each([
  ['compressed', cevText],
  ['text', eveText],
])('a %s report', (_, textOf) => {
  const recording = read(textOf());
  const { waveform, warnings } = toWaveform(recording);

  it('gives true primary samples at the tracked frequency', () => {
    expect(waveform.rateHz).toBeCloseTo(4 * SEL_HZ, 6);
    expect(amplitude(waveform.channels.IA, 20) / Math.SQRT2).toBeCloseTo(FAULT_A, -0.5);
    expect(amplitude(waveform.channels.VB, 2) / Math.SQRT2).toBeCloseTo(7200, -0.5);
  });

  it('puts its date, month first, on the trigger row', () => {
    expect(formatTime(sampleTimeNs(waveform, 16))).toMatch(/^2026-03-04T09:51:40.58(8000|7999)/);
  });

  it('has the names, the summary and the lockout', () => {
    expect([recording.station, recording.otherStations]).toEqual(['FEEDER 1', ['HILL SUB']]);
    expect(waveform.details?.summary).toEqual({
      event: 'AG T',
      shot: 2,
      location: 2.85,
      currentsA: { IA: FAULT_A, IB: 200, IC: 200, IN: 1878 },
    });
    expect(waveform.details?.status).toContainEqual({
      name: '79LO',
      meaning: 'lockout',
      initial: false,
      changesS: [expect.closeTo(31 / 4 / SEL_HZ, 9)],
    });
  });

  it('passes over a neutral input that is not connected, and says so', () => {
    expect(waveform.channels.IN).toBeUndefined();
    expect(warnings).toEqual([expect.stringMatching(/unused current channels: 4 "IN"/)]);
  });

  it('is read at 16 samples a cycle, framed as on a serial port, with bare carriage returns', () => {
    const { timesS } = read(`\x02${textOf({ samplesPerCycle: 16 }).replaceAll('\n', '')}\x03`);
    expect([timesS.length, timesS[16]]).toEqual([128, expect.closeTo(1 / SEL_HZ, 9)]);
  });

  it("is read from a terminal's log, with its colour codes", () => {
    expect(read(textOf().replace(/^.+/gm, '\x1b[32m$&\x1b[0m')).analog).toEqual(recording.analog);
  });

  it('is known by its content under another name, in a zip too', () => {
    const { bytes } = textFile('', textOf());
    const { recordings } = readRecords([
      { name: 'C4_10007.TXT', bytes },
      { name: 'z.zip', bytes: zipSync({ 'E4_10007.TXT': bytes, 'notes.txt': textFile('', 'a,b\n1,2').bytes }) },
    ]);
    expect(recordings.map(({ name }) => name)).toEqual(['C4_10007.TXT', 'z.zip/E4_10007.TXT']);
  });
});

describe('a compressed report', () => {
  const edited = (from: string, to: string): string =>
    cevText()
      .replace(/^.*(?=,"[\dA-F]{4}"\r$)/gm, (row) => row.replace(from, to))
      .replace(/^(.*),"[\dA-F]{4}"(?=\r$)/gm, (_, row) => withChecksum(row));

  it('has a damaged row as missing samples', () => {
    const lines = cevText().split('\n');
    lines[9] = `9${lines[9]}`;
    const { analog, timesS, warnings } = read(lines.join('\n'));
    expect([timesS.length, analog[0].values[2]]).toEqual([32, NaN]);
    expect(warnings).toEqual([expect.stringMatching(/line 10: the checksum is wrong/)]);
  });

  it('is refused while it is only partly written', () => {
    expect(() => read(cevText().split('\n').slice(0, 20).join('\n'))).toThrow(/truncated after 13 of 32 rows/);
  });

  it('takes voltages without a unit for kilovolts', () => {
    expect(read(edited('"VA(kV)"', '"VA"')).analog[5]).toMatchObject({ name: 'VA', unit: 'kV' });
    expect(read(edited('"VA(kV)"', '"VAkV"')).analog[5]).toMatchObject({ name: 'VA', unit: 'kV' });
  });

  it('has the ratios of secondary values from its settings', () => {
    const text = edited('"TARGETS"', '"PRIM_VAL"').replace('"INST 50"', '"NO"');
    expect(read(text).analog.map(({ toPrimary }) => toPrimary)).toEqual([120, 120, 120, 120, 120, 60, 60, 60, 1]);
  });

  it('shows its rate by its waves when the header does not', () => {
    const text = cevText({ samplesPerCycle: 8 }).replace(/"SAM\/CYC_/g, '"X');
    expect(read(text).timesS[8]).toBeCloseTo(1 / SEL_HZ, 9);
  });

  it('is refused beyond its limits', () => {
    expect(() => read(cevText().replace('"TRIG"', `${'"IX",'.repeat(200)}"TRIG"`))).toThrow(LimitError);
    expect(() => read(cevText() + '1,2\n'.repeat(100_000))).toThrow(LimitError);
    expect(() => read(cevText() + 'x'.repeat(70_000))).toThrow(LimitError);
  });
});

describe('a text report', () => {
  it('follows the date format of its settings', () => {
    expect(formatTime(read(eveText({ settings: 'DATE_F= YMD' })).startNs)).toMatch(/^2003-04-26/);
  });

  it('needs no cycle numbers, as old relays print none', () => {
    expect(read(eveText().replace(/^\[\d+\]/gm, '')).timesS[4]).toBeCloseTo(1 / SEL_HZ, 9);
  });

  it('is refused when a row has been lost', () => {
    expect(() => read(eveText().split('\n').toSpliced(21, 1).join('\n'))).toThrow(/line 20: this cycle has 3 rows/);
  });
});
