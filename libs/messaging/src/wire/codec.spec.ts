import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '#domain';
import { EXAMPLES, block, indicator } from '../../../../test/support/messages.js';
import { TOPICS } from '../bus.js';
import { decodeBatch, decodeMessage, encodeBatch, encodeMessage } from './codec.js';
import { SampleArena } from './sample-arena.js';

describe('the wire format', () => {
  it.each(TOPICS)('carries %s unchanged', (topic) => {
    expect(decodeBatch(topic, encodeBatch(topic, EXAMPLES[topic]))).toEqual(EXAMPLES[topic]);
  });

  it('reads bytes put together by hand: fields out of order, defaults left out, one unknown', () => {
    const fields = [
      '320c 1204 0000c03f 0a02 4941 1801',
      '21 0000000000408f40',
      '19 ffffffffffffffff',
      '1201 6d',
      '0a01 66',
      'f806 07',
    ];
    const body = Buffer.from(fields.join('').replaceAll(' ', ''), 'hex');
    expect(decodeMessage('samples', Buffer.concat([Buffer.of(0x0a, body.length), body]))).toEqual({
      feederId: 'f',
      monitorId: 'm',
      startNs: -1n,
      rateHz: 1000,
      synchronised: false,
      channels: { IA: Float32Array.of(1.5) },
    });
  });

  it('keeps samples apart from the bytes that they came in, at any alignment', () => {
    const bytes = encodeMessage('samples', block());
    for (const shift of [0, 1, 2, 3]) {
      const fetched = Buffer.concat([Buffer.alloc(shift), bytes]);
      const decoded = decodeMessage('samples', fetched.subarray(shift));
      fetched.fill(0);
      expect(decoded).toEqual(block());
    }
  });

  it('keeps the blocks of arenas apart until one is released', () => {
    const blocks = Array.from({ length: 300 }, (_, index) =>
      block({ channels: { VA: new Float32Array(400).fill(index) } }),
    );
    const [first, second] = [new SampleArena(), new SampleArena()];
    const decode = (arena: SampleArena) =>
      blocks.map((one) => decodeMessage('samples', encodeMessage('samples', one), arena));
    const [released, kept] = [decode(first), decode(second)];
    expect(released).toEqual(blocks);
    first.release();
    blocks.reverse();
    expect(decode(first)).toEqual(blocks);
    expect(kept).toEqual(blocks.toReversed());
  });

  it('uses an arena again for blocks of other sizes', () => {
    const lengths = fc.array(fc.constantFrom(1, 2, 400, 8000), { maxLength: 12 });
    const arena = new SampleArena();
    const fits = fc.property(lengths, (sizes) => {
      const sent = sizes.map((size, index) => block({ channels: { VA: new Float32Array(size).fill(index) } }));
      const decoded = sent.map((one) => decodeMessage('samples', encodeMessage('samples', one), arena));
      const same = isDeepStrictEqual(decoded, sent);
      arena.release();
      return same;
    });
    fc.assert(fits, { seed: 1 });
  });

  it.each([
    [block({ feederId: '' }), 'feeder_id: is required'],
    [block({ rateHz: NaN }), 'rate_hz: NaN is not between'],
    [block({ channels: {} }), 'channels: there are no samples'],
    [block({ channels: { va: Float32Array.of(1) } as any }), 'channels: "va" is not one of VA'],
    [
      block({ channels: { VA: Float32Array.of(1), VB: Float32Array.of(1, 2) } }),
      'VB has 2 samples where others have 1',
    ],
    [block({ channels: { VA: Uint8Array.of(1, 2, 3) as any } }), '3 bytes are no whole number of 32-bit floats'],
    [block({ part: { recordId: 'r', index: 2, count: 2 } }), 'part.index: 2 is not below the count of 2'],
  ])('says what is wrong with block %#', (bad, message) => {
    expect(() => decodeBatch('samples', encodeBatch('samples', [block(), bad]))).toThrow(message);
  });

  it('refuses an empty message, a missing part and a value from a newer schema', () => {
    expect(() => decodeMessage('samples', new Uint8Array())).toThrow('Samples: holds none of block, frame');
    expect(() => decodeMessage('events', new Uint8Array())).toThrow('EventRecord.event: is required');
    expect(() => decodeMessage('evidence', encodeMessage('evidence', indicator({ id: '' })))).toThrow(
      'id: is required',
    );
    expect(() => decodeMessage('trends', Uint8Array.of(0x20, 99))).toThrow(
      'TrendPoint.quantity: value 99 needs a newer Faultline',
    );
  });

  it.each(TOPICS)('gives a value or an InputError for damaged %s', (topic) => {
    const bytes = encodeBatch(topic, EXAMPLES[topic]);
    const damage = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const survives = fc.property(damage, (changes) => {
      const damaged = Buffer.from(bytes);
      for (const [at, value] of changes) damaged[at] = value;
      try {
        decodeBatch(topic, damaged);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(survives, { seed: 1, numRuns: 500 });
  });
});
