// The LZ4 frame format. lz4js unpacks the blocks; its reader of frames has no size limit, and misplaces block checksums.
// Checksums are skipped, since the broker has verified the batch.
import lz4 from 'lz4js';

const MAGIC = 0x184d2204;
const FLAG = { blockChecksum: 0x10, contentSize: 0x08 };
/** The top bit of a block's length marks a block that is stored as it is. */
const STORED = 2 ** 31;
/** One byte of a match's length stands for up to so many bytes. */
const MAX_RATIO = 255;

interface Block {
  bytes: Buffer;
  isStored: boolean;
}

export function unpackLz4(packed: Buffer, maxBytes: number): Buffer | undefined {
  if (packed.readUInt32LE(0) !== MAGIC) throw new Error('not an LZ4 frame');
  const blocks = blocksOf(packed);
  // The codes 4 to 7 mean 64 KiB to 4 MiB.
  const maxBlockBytes = 4 ** (4 + ((packed[5] >> 4) & 7));
  const bound = blocks.reduce((sum, { bytes }) => sum + Math.min(maxBlockBytes, MAX_RATIO * bytes.length), 0);
  const output = Buffer.alloc(Math.min(bound, maxBytes));
  let length = 0;
  for (const { bytes, isStored } of blocks) {
    if (isStored) bytes.copy(output, length);
    // Writes beyond the end of a buffer are dropped, but they are counted.
    length = isStored ? length + bytes.length : lz4.decompressBlock(bytes, output, 0, bytes.length, length);
    if (length > maxBytes) return undefined;
    if (!(length <= output.length)) throw new Error('a block is damaged');
  }
  return output.subarray(0, length);
}

function blocksOf(frame: Buffer): Block[] {
  const flags = frame[4];
  const blocks: Block[] = [];
  let at = flags & FLAG.contentSize ? 15 : 7;
  for (let word = frame.readUInt32LE(at); word !== 0; word = frame.readUInt32LE(at)) {
    const end = at + 4 + (word % STORED);
    blocks.push({ bytes: frame.subarray(at + 4, end), isStored: word >= STORED });
    at = flags & FLAG.blockChecksum ? end + 4 : end;
  }
  return blocks;
}
