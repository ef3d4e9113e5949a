// Zstandard frames (RFC 8878). fzstd allocates whatever window a frame's header asks for, up to 2 GB, so the headers are
// read here first.
import { Decompress } from 'fzstd';

const MAGIC = 0xfd2fb528;
const FLAG = { singleSegment: 0x20, checksum: 0x04 };
const WINDOW_DESCRIPTOR_AT = 5;
const MAX_BLOCK_BYTES = 128 * 1024;
const RUN_LENGTH_BLOCK = 1;
/** fzstd moves its whole window after each block. This is eight times the full blocks of the largest batch. */
const MAX_BLOCKS = 1024;

interface Frame {
  bytes: Buffer;
  blockCount: number;
  /** 0 where the producer did not state it. */
  contentBytes: number;
}

export function unpackZstd(packed: Buffer, maxBytes: number): Buffer | undefined {
  const pieces: Uint8Array[] = [];
  let [length, blockCount] = [0, 0];
  try {
    for (let at = 0; at < packed.length;) {
      const frame = firstFrame(packed.subarray(at));
      at += frame.bytes.length;
      blockCount += frame.blockCount;
      if (length + frame.contentBytes > maxBytes) return undefined;
      if (blockCount > MAX_BLOCKS) throw new Error(`it has more than ${MAX_BLOCKS} blocks`);
      new Decompress((piece) => {
        length += piece.length;
        // Only an exception stops fzstd.
        if (length > maxBytes) throw new RangeError('too long');
        pieces.push(piece);
      }).push(withSmallWindow(frame, maxBytes), true);
    }
  } catch (error) {
    if (length > maxBytes) return undefined;
    throw error;
  }
  return Buffer.concat(pieces);
}

function firstFrame(packed: Buffer): Frame {
  if (packed.readUInt32LE(0) !== MAGIC) throw new Error('not a Zstandard frame');
  const flags = packed[4];
  const isSingleSegment = (flags & FLAG.singleSegment) !== 0;
  const sizeAt = WINDOW_DESCRIPTOR_AT + Number(!isSingleSegment) + [0, 1, 2, 4][flags & 3];
  const sizeBytes = [Number(isSingleSegment), 2, 4, 8][flags >> 6];
  let at = sizeAt + sizeBytes;
  const size = packed.subarray(sizeAt, at).reduceRight((sum, byte) => 256 * sum + byte, 0);
  let blockCount = 0;
  for (let isLast = false; !isLast; blockCount++) {
    const header = packed.readUIntLE(at, 3);
    isLast = (header & 1) === 1;
    at += 3 + (((header >> 1) & 3) === RUN_LENGTH_BLOCK ? 1 : header >> 3);
  }
  if (flags & FLAG.checksum) at += 4;
  return { bytes: packed.subarray(0, at), blockCount, contentBytes: sizeBytes === 2 ? size + 256 : size };
}

/** A window need be no larger than the content. That of a single segment is its content already. */
function withSmallWindow({ bytes, blockCount }: Frame, maxBytes: number): Buffer {
  if (bytes[4] & FLAG.singleSegment) return bytes;
  // The descriptor's upper five bits are the window's binary logarithm, less 10.
  const needed = (Math.ceil(Math.log2(Math.min(blockCount * MAX_BLOCK_BYTES, maxBytes))) - 10) << 3;
  const copy = Buffer.from(bytes);
  copy[WINDOW_DESCRIPTOR_AT] = Math.min(bytes[WINDOW_DESCRIPTOR_AT], needed);
  return copy;
}
