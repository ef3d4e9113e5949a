import { describe, expect, it } from 'vitest';
import { formatTime, LimitError } from '#domain';
import { cfgText, readText, textFile, THREE_ROWS, type CfgParts } from '../../../../../test/support/comtrade-text.js';
import { readComtrade } from './read-comtrade.js';

const SCALED = [21, 41, -59];

function binary(values: number[], write: 'writeInt16LE' | 'writeInt32LE' | 'writeFloatLE', statusBytes = 0): Buffer {
  const rows = values.map((value, row) => {
    const bytes = Buffer.alloc(8 + (write === 'writeInt16LE' ? 2 : 4) + statusBytes);
    bytes.writeUInt32LE(row + 1, 0);
    bytes.writeUInt32LE(1000 * row, 4);
    bytes[write](value, 8);
    return bytes;
  });
  return Buffer.concat(rows);
}

describe('status channels', () => {
  const packed = binary([10, 20, -30], 'writeInt16LE', 4);
  [0x1, 0x10001, 0x10000].forEach((bits, row) => packed.writeUInt32LE(bits, 14 * row + 10));
  const text = ['1,0', '1,1', '0,1'].map((ends, row) => `${row + 1},,10,${ends.replace(',', `,${'0,'.repeat(15)}`)}`);

  it.each([
    ['ASCII', text.join('\n')],
    ['BINARY', packed],
  ])('are read from %s', (format, dat) => {
    const { status = [] } = readText({ status: 17, tail: [format, '1'] }, dat);
    expect(status.filter(({ changesS }) => changesS.length > 0)).toEqual([
      { name: 'TRIP1', meaning: 'trip', initial: true, changesS: [0.002] },
      { name: 'TRIP17', initial: false, changesS: [0.001] },
    ]);
  });
});

it.each([
  [[], false, true],
  [['0,0', '0,0'], true, false],
  [['0,0', 'B,0'], false, false],
])('takes a clock for synchronised only on its word: %j', (lines, synchronised, clockUnstated) => {
  expect(readText({ tail: ['ASCII', '1', ...lines] })).toMatchObject({ synchronised, clockUnstated });
});

describe('readComtrade', () => {
  it.each<[string, CfgParts, (string | Uint8Array)?]>([
    ['a clean file', {}],
    ['revision 1997', { head: 'SUB,relay,1997' }],
    ['blank skew, range and ratios', { analog: ['IA,A,,A,2,1,,,,,,'] }],
    ['decimals for integers', { rates: ['1.0', '1000.000,3.0'] }],
    ['a blank line frequency', { frequency: '' }],
    ['a comma in a name', { analog: ['IA, bay 1,A,,A,2,1,0,-32767,32767,1,1,P'] }],
    ['a lower-case format and no multiplier', { tail: ['ascii'] }],
    ['no rate', { rates: ['0', '0,3'] }],
    ['no rate, and a multiplier', { rates: ['0', '0,3'], tail: ['ASCII', '250'] }, '1,0,10\n2,4,20\n3,8,-30'],
    ['an empty time column', {}, '1,,10\n2,,20\n3,,-30'],
    ['numbering from 0, blank lines and padding', {}, '0,0,10\n\n1,1000, 20\n2,2000,-30\n\x1a\x1a'],
    ['a surplus row and junk', {}, `${THREE_ROWS}4,3000,7\r\nEND OF RECORD`],
    ['BINARY with 17 status channels', { status: 17, tail: ['BINARY'] }, binary([10, 20, -30], 'writeInt16LE', 4)],
    ['a comment on top', { head: '# exported, then edited\r\nSUB,relay,1999' }],
    [
      "a spreadsheet's trailing commas",
      { head: 'SUB,relay,1999,,', frequency: '50,,', rates: ['1,,', '1000,3,,'], tail: ['ASCII,,', '1,,'] },
    ],
    ['a title and a header above the data', {}, `Export,,\nn,t,IA\n${THREE_ROWS}`],
    ['semicolons and quotes in the data', {}, '1;0;"10,0"\n2;1000;20\n3;2000;-30'],
    ['tabs in the data', {}, THREE_ROWS.replaceAll(',', '\t')],
    ['no stated sample count', { rates: ['1', '1000,0'] }],
    ['a count for each rate', { rates: ['2', '1000,2', '1000,1'] }],
    ["a vendor's extra field", { analog: ['IA,A,,A,2,1,0,-32767,32767,1,1,P,7'] }],
    ['exponents throughout', {}, '1.0E+00,0,1E+01\n2.0E+00,1E3,2E+01\n3.0E+00,2E3,-3E+01'],
    ['BINARY32', { tail: ['BINARY32'] }, binary([10, 20, -30], 'writeInt32LE')],
    ['FLOAT32', { tail: ['FLOAT32'] }, binary([10, 20, -30], 'writeFloatLE')],
  ])('reads %s', (_, parts, dat) => {
    const record = readText(parts, dat);
    expect([...record.analog[0].values]).toEqual(SCALED);
    expect([...record.timesS]).toEqual([0, 0.001, 0.002]);
    expect(record).toMatchObject({ station: 'SUB', warnings: [] });
  });

  it.each<[CfgParts, string, RegExp?]>([
    [{ head: 'SUB,relay', start: '03/04/96,9:51:40.5' }, '1996-03-04T09:51:40.500000000Z'],
    [{ start: '03/04/2026,09 : 51:40.123456789', tail: ['ASCII', '1000'] }, '2026-04-03T09:51:40.123456789Z'],
    [{ start: '2026-04-03,09:51:40' }, '2026-04-03T09:51:40.000000000Z'],
    [{ tail: ['ASCII', '1', '-5h30,-5h30', '0,0'] }, '2026-03-14T15:21:40.500000000Z'],
    [{ start: '03/14/2026,09:51:40.5' }, '2026-03-14T09:51:40.500000000Z', /line 7.*month first/],
    [{ head: 'SUB,relay', start: '03/04/2026,09:51:40' }, '2026-03-04T09:51:40.000000000Z', /is read month first/],
    [{ start: '00/00/0000,00:00:00' }, '1970-01-01T00:00:00.000000000Z', /no possible time/],
  ])('dates %j', (parts, start, warning = /^$/) => {
    const record = readText(parts);
    expect(formatTime(record.startNs)).toBe(start);
    expect(record.warnings.join()).toMatch(warning);
  });

  it('believes a recorder that says its clock has failed', () => {
    expect(['0,0', 'F,0'].map((quality) => readText({ tail: ['ASCII', '1', '0,0', quality] }).synchronised)).toEqual([
      true,
      false,
    ]);
  });

  it('adds up several rates', () => {
    const { timesS } = readText({ rates: ['2', '1000,2', '100,4'] }, '1,,0\n2,,0\n3,,0\n4,,0');
    expect([...timesS]).toEqual([0, 0.001, 0.011, 0.021].map((timeS) => expect.closeTo(timeS, 9)));
  });

  it('finds a gap that only the time stamps show', () => {
    const rows = Array.from({ length: 20 }, (_, row) => `${row + 1},${1000 * row + (row < 10 ? 0 : 500_000)},0`);
    expect(readText({ rates: ['1', '1000,20'] }, rows.join('\n')).timesS[19]).toBeCloseTo(0.519, 9);
  });

  it('takes a long record that is one row short, and says so', () => {
    const rows = Array.from({ length: 199 }, (_, row) => `${row + 1},,0`).join('\n');
    expect(readText({ rates: ['1', '1000,200'] }, rows).warnings).toEqual([
      'r.dat: there are only 199 of the declared 200 samples',
    ]);
  });

  it('tells a missing sample from a clipped one', () => {
    const valuesOf = (min: number, raw: number[]) => [
      ...readText({ analog: [`IA,A,,A,1,0,0,${min},32767,1,1,P`], tail: ['BINARY'] }, binary(raw, 'writeInt16LE'))
        .analog[0].values,
    ];
    expect(valuesOf(-32767, [-30000, -32768, 5])).toEqual([-30000, NaN, 5]);
    expect(valuesOf(-32768, [-30000, -32768, 5])).toEqual([-30000, -32768, 5]);
    expect(valuesOf(-32768, [4, -32768, 5])).toEqual([4, NaN, 5]);
    expect([...readText({}, '1,0,99999\n2,1000,\n3,2000,1').analog[0].values]).toEqual([NaN, NaN, 3]);
  });

  it('reads binary data inside a cff', () => {
    const head = `--- file type: CFG ---\r\n${cfgText({ tail: ['BINARY', '1'] })}--- file type: HDR ---\r\nnote\r\n--- file type: DAT BINARY: 30 ---\r\n`;
    const bytes = Buffer.concat([Buffer.from(head), binary([10, 20, -30], 'writeInt16LE')]);
    expect([...readComtrade({ name: 'R.CFF', bytes }).analog[0].values]).toEqual(SCALED);
  });

  it('reads a record of status channels only', () => {
    expect(readText({ analog: [], status: 1 }, '1,0,0\n2,1000,1\n3,2000,1')).toMatchObject({
      analog: [],
      statusNames: ['TRIP1'],
    });
  });

  it.each<[CfgParts, string | Uint8Array, RegExp]>([
    [{}, '1,0,10\n2,1000,20\n3,20', /r.dat: the record is incomplete.*2 of 3 samples/],
    [{ tail: ['BINARY'] }, binary([1, 2, 3], 'writeInt16LE').subarray(0, 25), /truncated after 2 of 3/],
    [{ tail: ['BINARY'] }, binary([70_000, 80_000, 90_000], 'writeFloatLE'), /not the data that the cfg describes/],
    [{}, '1,0,10\n2,1000,2O\n3,2000,1', /r.dat line 2: channel "IA" has "2O"/],
    [{}, '1,0,10,5\n2,1000,20,5\n3,2000,1,5', /r.dat line 1: the cfg describes rows of 3 fields/],
    [{ analog: ['IA,A,,A,x,1,0,0,1,1,1,P'] }, THREE_ROWS, /r.cfg line 3: the multiplier of "IA"/],
    [{ analog: ['IA,A,,A,0,25,0,0,-32767,32767,1,1,P'] }, THREE_ROWS, /r.cfg line 3: .*decimal commas/],
    [{ analog: ['IA,A,,A,0,25,0,0,-32767,32767'] }, THREE_ROWS, /decimal commas/],
    [{}, '1;0;1.175\n2;1000;20\n3;2000;1', /r.dat line 1: channel "IA" has "1.175/],
    [{ tail: ['HEX'] }, THREE_ROWS, /r.cfg line 9: the data format/],
    [{ tail: [] }, THREE_ROWS, /incomplete: the file ends before the data format/],
    [{ rates: ['0', '0,3'] }, '1,0,1\n2,,1\n3,9,1', /r.dat sample 2: .*does not advance/],
  ])('refuses %j with its cause and place', (parts, dat, message) => {
    expect(() => readText(parts, dat)).toThrow(message);
  });

  it('says that a record without its dat is incomplete', () => {
    expect(() => readComtrade(textFile('r.cfg', cfgText()))).toThrow(
      /r.cfg: the record is incomplete: its .dat file is missing/,
    );
  });

  it('refuses a billion claimed samples', () => {
    expect(() => readText({ rates: ['1', '1000,1000000000'] })).toThrow(LimitError);
  });
});
