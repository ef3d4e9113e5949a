import { LimitError, NS_PER_S } from '#domain';
import { ByteWriter, joinBytes, viewOf } from '../bytes.js';

// Every frame is SYNC(2) FRAMESIZE(2) IDCODE(2) SOC(4) FRACSEC(4) body CHK(2), big-endian.

const FRAME_TYPES = ['data', 'header', 'cfg1', 'cfg2', 'command', 'cfg3'] as const;
export type FrameType = (typeof FRAME_TYPES)[number];

const SYNC_BYTE = 0xaa;
const HEADER_BYTES = 14;
const CHECKSUM_BYTES = 2;
const MAX_FRAME_BYTES = 0xffff;
export const MAX_BODY_BYTES = MAX_FRAME_BYTES - HEADER_BYTES - CHECKSUM_BYTES;

export interface Frame {
  type: FrameType;
  /** 1 for the 2005 standard, 2 for that of 2011. */
  version: number;
  idCode: number;
  second: number;
  /** In units of 1 / TIME_BASE seconds. */
  fraction: number;
  /** The clock's worst error: 0 when locked, else 10^(code - 10) seconds; 15 is a failed clock. */
  timeQuality: number;
  body: Uint8Array;
}

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1;
  return crc;
});

/** CRC-CCITT from 0xFFFF. Over a whole frame, checksum included, it is zero. */
function checksum(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of bytes) crc = ((crc << 8) & 0xffff) ^ CRC_TABLE[(crc >> 8) ^ byte];
  return crc;
}

export function encodeFrame(frame: Frame): Uint8Array {
  if (frame.body.length > MAX_BODY_BYTES)
    throw new LimitError(`a C37.118 frame holds at most ${MAX_FRAME_BYTES} bytes`);
  const writer = new ByteWriter()
    .u8(SYNC_BYTE)
    .u8((FRAME_TYPES.indexOf(frame.type) << 4) | frame.version)
    .u16(HEADER_BYTES + frame.body.length + CHECKSUM_BYTES)
    .u16(frame.idCode)
    .u32(frame.second)
    .u32((frame.timeQuality << 24) | frame.fraction)
    .bytes(frame.body);
  return writer.u16(checksum(writer.finish())).finish();
}

export function stampOf(timeNs: bigint, timeBase: number): Pick<Frame, 'second' | 'fraction'> {
  const base = BigInt(timeBase);
  const ticks = (timeNs * base + NS_PER_S / 2n) / NS_PER_S;
  return { second: Number(ticks / base), fraction: Number(ticks % base) };
}

/** Bytes that may be checked in vain, for each byte received. It keeps a stream of false starts linear in time. */
const SEARCH_EFFORT = 16;

/** Cuts a byte stream into frames, and finds the next frame after damage. */
export class FrameSplitter {
  /** Bytes that belonged to no frame with a good checksum. */
  skippedBytes = 0;
  private pending: Uint8Array = new Uint8Array();
  private effortBytes = SEARCH_EFFORT * MAX_FRAME_BYTES;

  push(chunk: Uint8Array): Frame[] {
    const bytes = this.pending.length === 0 ? chunk : joinBytes([this.pending, chunk]);
    const view = viewOf(bytes);
    const frames: Frame[] = [];
    this.effortBytes = Math.min(this.effortBytes, SEARCH_EFFORT * MAX_FRAME_BYTES) + SEARCH_EFFORT * chunk.length;
    let at = 0;
    while (at + 4 <= bytes.length) {
      const size = view.getUint16(at + 2);
      if (startsFrame(bytes[at], bytes[at + 1], size) && size <= this.effortBytes) {
        if (at + size > bytes.length) break;
        const candidate = bytes.subarray(at, at + size);
        if (checksum(candidate) === 0) {
          frames.push(readFrame(candidate));
          at += size;
          continue;
        }
        this.effortBytes -= size;
      }
      at++;
      this.skippedBytes++;
    }
    this.pending = Uint8Array.from(bytes.subarray(at));
    return frames;
  }

  /** Gives up on a frame that has begun, because its rest is known to be lost. */
  discardPartial(): void {
    this.skippedBytes += this.pending.length;
    this.pending = new Uint8Array();
  }
}

function startsFrame(first: number, second: number, size: number): boolean {
  const version = second & 0x0f;
  const known = second >> 4 < FRAME_TYPES.length && (version === 1 || version === 2);
  return first === SYNC_BYTE && known && size >= HEADER_BYTES + CHECKSUM_BYTES;
}

function readFrame(bytes: Uint8Array): Frame {
  const view = viewOf(bytes);
  return {
    type: FRAME_TYPES[bytes[1] >> 4],
    version: bytes[1] & 0x0f,
    idCode: view.getUint16(4),
    second: view.getUint32(6),
    timeQuality: bytes[10] & 0x0f,
    fraction: view.getUint32(10) & 0xffffff,
    body: bytes.subarray(HEADER_BYTES, -CHECKSUM_BYTES),
  };
}
