import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SOME_SECOND_NS, hex } from '../../../../../test/support/captures.js';
import { encodePmuCommand } from './command.js';
import type { PmuConfiguration } from './configuration.js';
import { PmuDecoder } from './decoder.js';
import { describePmu, encodePmuConfiguration, encodePmuData } from './encoder.js';
import { type Frame, encodeFrame } from './frame.js';

const name = (text: string) => Buffer.from(text.padEnd(16)).toString('hex');
const framed = (type: Frame['type'], body: string | Uint8Array, fields: Partial<Frame> = {}) =>
  encodeFrame({
    type,
    version: 2,
    idCode: 7,
    second: 100,
    fraction: 0,
    timeQuality: 0,
    body: typeof body === 'string' ? hex(body) : body,
    ...fields,
  });

/** Written out field by field: a voltage of 10 V a count and a current of 0.5 A a count, 50 Hz, 50 frames a second. */
const cfg2 = (format: string) =>
  framed(
    'cfg2',
    `00ffffff 0001 ${name('Mill')} 0007 ${format} 0002 0000 0000 ${name('VA')} ${name('IA')}
     000f4240 0100c350 0001 0000 0032`,
  );

function decodeData(format: string, body: string, fields: Partial<Frame> = {}) {
  const [, message] = new PmuDecoder().push(Buffer.concat([cfg2(format), framed('data', body, fields)]));
  if (message.type !== 'data') throw new Error(JSON.stringify(message));
  return { timeNs: message.timeNs, ...message.readings[0] };
}

const near = (re: number, im: number) => ({ re: expect.closeTo(re, 1), im: expect.closeTo(im, 1) });
const simple = describePmu({ station: 'head', idCode: 7, nominalHz: 60, framesPerS: 60, channels: ['VA'] });
const dataOf = (re: number) => encodePmuData(simple, SOME_SECOND_NS, [{ phasors: [{ re, im: 0 }], frequencyHz: 60 }]);

describe('C37.118 values', () => {
  it.each([
    ['rectangular integers, scaled by PHUNIT', '0000', '0064 ff38 0002 0000 ffe7 0032', near(1000, -2000), 49.975],
    ['polar integers, with an unsigned magnitude', '0001', 'c350 0000 0002 0000 0019 0032', near(500_000, 0), 50.025],
    [
      'floats, which PHUNIT leaves alone',
      '000a',
      '42c80000 c3480000 3f800000 00000000 42490000 3f000000',
      near(100, -200),
      50.25,
    ],
    ['polar floats', '0003', '42c80000 3fc90fdb 3f800000 00000000 0000 0032', near(0, 100), 50],
  ])('reads %s', (_form, format, body, voltage, frequencyHz) => {
    expect(decodeData(format, `0000 ${body}`)).toMatchObject({
      phasors: [voltage, near(1, 0)],
      frequencyHz,
      rocofHzPerS: 0.5,
    });
  });

  it('gives NaN for the absent marker', () => {
    expect(decodeData('0000', '0000 8000 8000 0002 0000 0000 0000').phasors[0].re).toBeNaN();
  });

  it('puts a stamp in TIME_BASE 16777215 on its reporting instant, and leaves one that is off the grid', () => {
    const timeAt = (fraction: number) => decodeData('0000', '00'.repeat(14), { fraction }).timeNs;
    expect(timeAt(2_013_266)).toBe(100_120_000_000n);
    expect(timeAt(2_100_000)).toBe(100_125_169_761n);
  });

  it.each([
    ['0000', 0, true, true],
    ['8000', 0, false, true],
    ['4000', 0, false, true],
    ['2000', 0, true, false],
    ['1000', 0, true, false],
    ['00c0', 5, true, true],
    ['0100', 0, true, false],
    ['0000', 6, true, false],
    ['0000', 15, true, false],
  ])('takes STAT %s with time quality %i as valid: %s, synchronised: %s', (stat, timeQuality, valid, synchronised) => {
    expect(decodeData('0000', stat + '00'.repeat(12), { timeQuality })).toMatchObject({ valid, synchronised });
  });

  it('applies the scale and angle of CFG-3', () => {
    const cfg3 = `0000 000f4240 0001 02 4d31 0007 ${'00'.repeat(16)} 0001 0001 0000 0000 01 49
      0000 0d 00 40000000 3fc90fdb ${'00'.repeat(21)} 0000 0000 fffb`;
    const messages = new PmuDecoder().push(
      Buffer.concat([framed('cfg3', cfg3), framed('data', '0000 0032 0000 0000 0000')]),
    );
    expect(messages).toMatchObject([
      { configuration: { framesPerS: 0.2, pmus: [{ station: 'M1', phasors: [{ unit: 'A', component: 'B' }] }] } },
      { readings: [{ phasors: [near(0, -100)], frequencyHz: 60 }] },
    ]);
  });

  it('writes the checksum of CRC-CCITT', () => {
    // Python's binascii.crc_hqx(frame, 0xffff) gives the last two bytes.
    expect(encodePmuCommand('start', 7, 100_000_000_000n)).toEqual(hex('aa41 0012 0007 00000064 00000000 0002 1627'));
  });
});

describe('a C37.118 stream', () => {
  const stream = Buffer.concat([encodePmuConfiguration(simple, SOME_SECOND_NS), dataOf(1), dataOf(2), dataOf(3)]);
  const magnitudes = (messages: ReturnType<PmuDecoder['push']>) =>
    messages.flatMap((message) => (message.type === 'data' ? message.readings[0].phasors[0].re : []));

  it('decodes alike however it is cut', () => {
    const property = fc.property(fc.array(fc.nat(stream.length)), (cuts) => {
      const edges = [0, ...cuts.sort((a, b) => a - b), stream.length];
      const decoder = new PmuDecoder();
      const messages = edges.slice(1).flatMap((end, at) => decoder.push(stream.subarray(edges[at], end)));
      expect(magnitudes(messages)).toEqual([1, 2, 3]);
    });
    fc.assert(property, { seed: 1 });
  });

  it('loses only the frame that is damaged', () => {
    const damaged = Buffer.from(stream);
    damaged[stream.length - dataOf(3).length - 5] ^= 1;
    const decoder = new PmuDecoder();
    expect(magnitudes(decoder.push(damaged))).toEqual([1, 3]);
    expect(decoder.skippedBytes).toBe(dataOf(2).length);
  });

  it('says so when data comes before its configuration, or no longer fits it', () => {
    const messages = new PmuDecoder().push(Buffer.concat([dataOf(1), cfg2('0000'), dataOf(1)]));
    expect(messages).toMatchObject([
      { type: 'undescribed' },
      { type: 'configuration' },
      { type: 'unusable', error: { reason: 'it holds 18 bytes of data, and its configuration describes 14' } },
    ]);
  });

  it('joins the fragments of a CFG-3 of many PMUs, and misses none silently', () => {
    const pmus = Array.from({ length: 2000 }, (_, idCode) => ({ ...simple.pmus[0], station: `PMU ${idCode}`, idCode }));
    const concentrator: PmuConfiguration = { ...simple, pmus };
    const bytes = encodePmuConfiguration(concentrator, SOME_SECOND_NS, 'cfg3');
    expect(bytes.length).toBeGreaterThan(2 * 65_535);
    expect(new PmuDecoder().push(bytes)).toEqual([{ type: 'configuration', idCode: 7, configuration: concentrator }]);
    expect(new PmuDecoder().push(bytes.subarray(65_535))[0]).toMatchObject({
      error: { reason: 'a fragment is missing' },
    });
  });

  it('gives a value or a named error for any body under a good checksum', () => {
    const types = fc.constantFrom<Frame['type']>('data', 'cfg2', 'cfg3', 'command', 'header');
    const good = cfg2('0000').subarray(14, -2);
    const mutated = fc.tuple(fc.nat(good.length - 1), fc.nat(255)).map(([at, byte]) => good.with(at, byte));
    const frames = fc.array(fc.tuple(types, fc.oneof(mutated, fc.uint8Array({ maxLength: 80 }))));
    const property = fc.property(frames, (list) => {
      const messages = new PmuDecoder().push(Buffer.concat(list.map(([type, body]) => framed(type, body))));
      expect(messages.length).toBeGreaterThanOrEqual(list.filter(([type]) => type !== 'cfg3').length);
    });
    fc.assert(property, { seed: 2, numRuns: 500 });
  });

  it('gets through a megabyte of false starts that each claim the largest frame', () => {
    const decoder = new PmuDecoder();
    const noise = Buffer.alloc(2 ** 20, hex('aa01ffff'));
    expect(
      magnitudes([...decoder.push(noise), ...decoder.push(Buffer.alloc(65_535)), ...decoder.push(stream)]),
    ).toEqual([1, 2, 3]);
  });
});
