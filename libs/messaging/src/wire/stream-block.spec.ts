import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError, type SampleBlock } from '#domain';
import { block } from '../../../../test/support/messages.js';
import { encodeMessage } from './codec.js';
import { fromWire } from './mapping.js';
import { messageType } from './schemas.js';
import { readStreamBlock } from './stream-block.js';

const Samples = messageType('Samples');
const short = (changes: Partial<SampleBlock> = {}) =>
  block({ channels: { VA: Float32Array.of(1, 2), IA: Float32Array.of(3, NaN) }, ...changes });

it('reads what protobufjs wrote, also where two names share a hash', () => {
  for (const sent of [block(), short({ feederId: 'Aa', synchronised: false }), short({ feederId: 'BB', startNs: -5n })])
    expect(readStreamBlock(encodeMessage('samples', sent))).toEqual(sent);
});

it("leaves a record's part and a name beyond ASCII to protobufjs", () => {
  for (const sent of [short({ part: { recordId: 'r', index: 0, count: 1 } }), short({ feederId: 'Süd' })])
    expect(readStreamBlock(encodeMessage('samples', sent))).toBeUndefined();
});

it('never reads damaged bytes otherwise than protobufjs', () => {
  const bytes = encodeMessage('samples', short());
  const damage = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { maxLength: 3 });
  const agrees = fc.property(damage, fc.option(fc.nat(bytes.length), { freq: 2 }), (changes, length) => {
    const damaged = Buffer.from(bytes);
    for (const [at, value] of changes) damaged[at] = value;
    const cut = damaged.subarray(0, length ?? undefined);
    let read: unknown;
    try {
      read = readStreamBlock(cut);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
    if (read) expect(read).toEqual(fromWire(Samples, Samples.decode(cut)).block);
  });
  fc.assert(agrees, { seed: 1, numRuns: 2000 });
});
