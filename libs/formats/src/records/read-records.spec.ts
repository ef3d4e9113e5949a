import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { formatTime, LimitError } from '#domain';
import { cfgText, textFile, THREE_ROWS } from '../../../../test/support/comtrade-text.js';
import { readRecords } from './read-records.js';

const [cfg, dat] = [textFile('', cfgText()).bytes, textFile('', THREE_ROWS).bytes];
const readZip = (bytes: Uint8Array) => readRecords([{ name: 'z.zip', bytes }]);

/** Overwrites the unpacked size that the directory states for its first entry. */
function claiming(zip: Uint8Array, size: number): Uint8Array {
  const bytes = Buffer.from(zip);
  bytes.writeUInt32LE(size, bytes.indexOf('PK\x01\x02') + 24);
  return bytes;
}

describe('readRecords', () => {
  it('pairs files in any letter case, and keeps the good records beside the bad', () => {
    const { recordings, failures } = readRecords([
      { name: 'a.CFG', bytes: cfg },
      { name: 'A.dat', bytes: dat },
      { name: 'a.hdr', bytes: dat },
      { name: 'b.dat', bytes: dat },
      { name: 'c.pdf', bytes: dat },
    ]);
    expect(recordings.map(({ name }) => name)).toEqual(['a.CFG']);
    expect(failures.map(({ error }) => error.message)).toEqual([
      expect.stringMatching(/^b.dat: .*cfg file is missing/),
      expect.stringMatching(/^c.pdf: a record is/),
    ]);
  });

  it('reads folders and zips within a zip, past what macOS adds', () => {
    const inner = zipSync({ 'r.cfg': cfg, 'r.dat': dat }, { level: 0 });
    const batch = readZip(
      zipSync({ 'x/r.cfg': cfg, 'x/r.dat': dat, '__MACOSX/x/._r.cfg': dat, 'notes.pdf': dat, 'in.zip': inner }),
    );
    expect(batch.recordings.map(({ name }) => name)).toEqual(['z.zip/x/r.cfg', 'z.zip/in.zip/r.cfg']);
    expect(batch.failures).toEqual([]);
  });

  it('knows a zip by its bytes, inside another too, and leaves documents alone', () => {
    const inner = zipSync({ 'r.cfg': cfg, 'r.dat': dat });
    const { recordings, failures } = readRecords([
      { name: 'a.ZIC', bytes: inner },
      { name: 'b', bytes: zipSync({ 'c.evzip': inner, 'notes.docx': zipSync({ 'word.xml': dat }) }) },
    ]);
    expect(recordings.map(({ name }) => name)).toEqual(['a.ZIC/r.cfg', 'b/c.evzip/r.cfg']);
    expect(failures).toEqual([]);
  });

  it.each([
    ['260314,095140500,-3,SUB,relay,Co', [], '12:51'],
    ['260314,095141,+5h30t,SUB', [], '04:21'],
    ['260314,095140,-3,SUB', ['0,0h0', '0,0'], '12:51'],
    ['260314,095140,-3,SUB', ['+1,+1', '0,0'], '08:51'],
    ['260314,065140,-3,SUB', [], '09:51'],
    ['260314,095140,7 o clock,SUB', [], '09:51'],
  ])('reads the zone of a header that says 09:51, under the name %s and the time code %j', (stem, code, utc) => {
    const header = textFile(`${stem}.cfg`, cfgText({ tail: ['ASCII', '1', ...code] }));
    const [{ startNs }] = readRecords([header, { name: `${stem}.dat`, bytes: dat }]).recordings;
    expect(formatTime(startNs)).toBe(`2026-03-14T${utc}:40.500000000Z`);
  });

  it('notices one changed digit', () => {
    const bytes = Buffer.from(zipSync({ 'r.cfg': cfg, 'r.dat': dat }, { level: 0 }));
    bytes.write('-40', bytes.indexOf('-30'));
    expect(readZip(bytes).failures[0].error.message).toMatch(/z.zip\/r.dat: .*checksum/);
  });

  it('says that a half-written zip is incomplete', () => {
    expect(readZip(zipSync({ 'r.cfg': cfg }).subarray(0, 100)).failures[0].error.message).toMatch(/incomplete/);
  });

  const zeros = zipSync({ 'r.dat': new Uint8Array(2 ** 22) });
  it.each([
    ['claims gigabytes', claiming(zeros, 4e9)],
    ['unpacks to more than it claims', claiming(zeros, 100)],
    ['nests on and on', zipSync({ 'a.zip': zipSync({ 'b.zip': zeros }) })],
    [
      'has countless files',
      zipSync(Object.fromEntries(Array.from({ length: 2001 }, (_, n) => [`${n}.cfg`, new Uint8Array()])), { level: 0 }),
    ],
  ])('refuses a zip that %s', (_, bytes) => {
    expect(readZip(bytes).failures.map(({ error }) => error)).toEqual([expect.any(LimitError)]);
  });
});
