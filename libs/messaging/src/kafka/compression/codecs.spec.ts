// Batches of real producers are read in test/integration/kafka-bus.spec.ts. These are the sizes and the damage.
import { gzipSync } from 'node:zlib';
import lz4 from 'lz4js';
import snappy from 'snappyjs';
import { describe, expect, it } from 'vitest';
import { InputError, LimitError } from '#domain';
import { CODECS, MAX_BATCH_BYTES, decompress } from './codecs.js';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const unpack = (name: string, packed: Uint8Array) =>
  decompress(
    [...CODECS.values()].find((codec) => name.startsWith(codec.name))!,
    Buffer.from(packed),
  );

function pieces(bytes: number, size: number): number[] {
  return Array.from({ length: Math.ceil(bytes / size) }, (_, index) => Math.min(size, bytes - index * size));
}

/** Run-length blocks of sevens, after the descriptor and what follows it in the header. */
function zstdFrame(header: string, bytes: number): Buffer {
  const blocks = pieces(bytes, 2 ** 17).map((size, index, all) => {
    const block = Buffer.alloc(4, 7);
    block.writeUIntLE((size << 3) | 2 | Number(index === all.length - 1), 0, 3);
    return block;
  });
  return Buffer.concat([hex(`28b52ffd ${header}`), ...blocks]);
}

function xerial(bytes: number): Buffer {
  const blocks = pieces(bytes, 2 ** 15).map((size) => snappy.compress(Buffer.alloc(size, 7)));
  const framed = blocks.flatMap((block) => [hex(block.length.toString(16).padStart(8, '0')), block]);
  return Buffer.concat([hex('82534e4150505900 00000001 00000001'), ...framed]);
}

const PACKERS: Record<string, (bytes: number) => Uint8Array> = {
  gzip: (bytes) => gzipSync(Buffer.alloc(bytes, 7), { level: 1 }),
  snappy: (bytes) => snappy.compress(Buffer.alloc(bytes, 7)),
  'snappy with xerial framing': xerial,
  lz4: (bytes) => lz4.compress(Buffer.alloc(bytes, 7)),
  zstd: (bytes) => zstdFrame('00 38', bytes),
};

describe.each(Object.entries(PACKERS))('%s', (name, pack) => {
  it('unpacks up to the limit, and no byte more', () => {
    expect(unpack(name, pack(MAX_BATCH_BYTES)).equals(Buffer.alloc(MAX_BATCH_BYTES, 7))).toBe(true);
    expect(() => unpack(name, pack(MAX_BATCH_BYTES + 1))).toThrow(LimitError);
  });

  it('refuses what is cut short', () => {
    expect(() => unpack(name, pack(200_000).subarray(0, -2))).toThrow(InputError);
  });
});

describe('a header that asks for gigabytes', () => {
  it.each([
    ['snappy', hex('ffffffff07 00 07')],
    ['zstd', zstdFrame('a0 00000070', 5)],
    ['zstd', zstdFrame('e0 0500000001000000', 5)],
  ])('is refused as the length of %s', (name, packed) => {
    expect(() => unpack(name, packed)).toThrow(`${name}: it unpacks to more than 16 MiB`);
  });

  it('takes no memory as the window of a short zstd frame', () => {
    const before = process.memoryUsage().arrayBuffers;
    expect([...unpack('zstd', zstdFrame('00 a0', 3))]).toEqual([7, 7, 7]);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
  });
});

it('reads successive zstd frames, and an LZ4 frame with a size and checksums', () => {
  expect(unpack('zstd', Buffer.concat([zstdFrame('20 02', 2), zstdFrame('00 38', 3)]))).toHaveLength(5);
  expect(
    String(unpack('lz4', hex('04224d187c4028000000000000004d0b0000001f6101000f506161616161a7e6999900000000d616966a'))),
  ).toBe('a'.repeat(40));
});
