// librdkafka sends one raw snappy block. The Java client uses the framing of xerial's snappy-java: a header of 16 bytes,
// and then raw blocks that are each led by their length.
import protobuf from 'protobufjs';
import snappy from 'snappyjs';

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

export function unpackSnappy(packed: Buffer, maxBytes: number): Buffer | undefined {
  const blocks = startsWithHeader(packed) ? xerialBlocks(packed) : [packed];
  // A raw block starts with its unpacked length, as a varint.
  const bytes = blocks.reduce((sum, block) => sum + protobuf.Reader.create(block).uint32(), 0);
  return bytes > maxBytes ? undefined : Buffer.concat(blocks.map((block) => snappy.uncompress(block, maxBytes)));
}

function startsWithHeader(bytes: Buffer): boolean {
  return bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC);
}

function xerialBlocks(packed: Buffer): Buffer[] {
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < packed.length;) {
    const end = at + 4 + packed.readUInt32BE(at);
    if (end > packed.length) throw new Error('a block is cut short');
    blocks.push(packed.subarray(at + 4, end));
    at = end;
  }
  return blocks;
}
