import { Inflate } from 'fflate';
import { InputError, LimitError, messageOf } from '#domain';
import { decodeText, printable } from '../text/index.js';
import { RECORD_LIMITS, type NamedBytes } from './recording.js';

// The directory is read here because fflate's own reader neither checks sums nor stops at the size that was claimed.

/** What may still be unpacked. Nested zips share one. */
export interface ZipBudget {
  bytes: number;
  entries: number;
}

interface Entry {
  path: string;
  encrypted: boolean;
  method: number;
  crc: number;
  packed: Uint8Array;
  size: number;
}

export const ZIP_SIGNATURE = [0x50, 0x4b, 3, 4];
const END_SIGNATURE = 0x06054b50;
const ENTRY_SIGNATURE = 0x02014b50;
const END_BYTES = 22;
const ENTRY_BYTES = 46;
const LOCAL_HEADER_BYTES = 30;
const ZIP64_MARK = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];
/** Deflate expands about a thousandfold at most, so one step yields some 16 MB or less. */
const STEP_BYTES = 16_384;
/** Deflate's code tables take some 300 bytes at most, and the first output follows them. */
const [TABLE_BYTES, HEAD_STEP_BYTES] = [1024, 128];

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** A field of all ones stands for the next 64-bit value in the entry's ZIP64 extra block. */
function widened(fields: number[], view: DataView, from: number, to: number): number[] {
  let at = from;
  while (at < to && view.getUint16(at, true) !== 1) at += 4 + view.getUint16(at + 2, true);
  let taken = 0;
  return fields.map((field) => (field === ZIP64_MARK ? Number(view.getBigUint64(at + 4 + 8 * taken++, true)) : field));
}

function readDirectory({ name, bytes }: NamedBytes, budget: ZipBudget): Entry[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [u16, u32] = [
    (at: number): number => view.getUint16(at, true),
    (at: number): number => view.getUint32(at, true),
  ];
  const earliest = Math.max(0, bytes.length - END_BYTES - 0xffff);
  let end = bytes.length - END_BYTES;
  while (end >= earliest && u32(end) !== END_SIGNATURE) end--;
  if (end < earliest) throw new InputError('this is not a zip, or it is incomplete', name);
  let at = u32(end + 16) === ZIP64_MARK ? u32(u32(end - 12) + 48) : u32(end + 16);
  const entries: Entry[] = [];
  while (u32(at) === ENTRY_SIGNATURE) {
    if (--budget.entries < 0) throw new LimitError(`a zip is limited to ${RECORD_LIMITS.zipEntries} files`, name);
    const extra = at + ENTRY_BYTES + u16(at + 28);
    const [size, packedSize, local] = widened(
      [u32(at + 24), u32(at + 20), u32(at + 42)],
      view,
      extra,
      extra + u16(at + 30),
    );
    const data = local + LOCAL_HEADER_BYTES + u16(local + 26) + u16(local + 28);
    entries.push({
      path: printable(decodeText(bytes.subarray(at + ENTRY_BYTES, extra), name)).replaceAll('\\', '/'),
      encrypted: (u16(at + 8) & 1) === 1,
      method: u16(at + 10),
      crc: u32(at + 16),
      packed: bytes.subarray(data, data + packedSize),
      size,
    });
    at = extra + u16(at + 30) + u16(at + 32);
  }
  return entries;
}

function inflate({ packed, size }: Entry, name: string): Uint8Array {
  const content = new Uint8Array(size);
  let filled = 0;
  const inflater = new Inflate((chunk) => {
    if (filled + chunk.length > size)
      throw new LimitError(`it unpacks to more than the ${size} bytes that it claims`, name);
    content.set(chunk, filled);
    filled += chunk.length;
  });
  for (let at = 0; at < packed.length; at += STEP_BYTES) {
    inflater.push(packed.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= packed.length);
  }
  return content;
}

function unpack(entry: Entry, name: string): NamedBytes {
  if (entry.encrypted) throw new InputError('it is protected by a password; unpack it first', name);
  if (entry.method !== STORED && entry.method !== DEFLATED) {
    throw new InputError(`it is packed by method ${entry.method}, and only deflate is read; unpack it first`, name);
  }
  const bytes = entry.method === STORED ? entry.packed : inflate(entry, name);
  if (crc32(bytes) !== entry.crc) throw new InputError('it is damaged: its checksum is wrong', name);
  return { name, bytes };
}

/** The first bytes of an entry, at little cost whatever it unpacks to. None, if it is unreadable. */
function headOf({ method, packed, encrypted }: Entry, length: number): Uint8Array {
  if (encrypted || method !== DEFLATED) return packed.subarray(0, method === STORED ? length : 0);
  const head = new Uint8Array(length);
  let filled = 0;
  const inflater = new Inflate((chunk) => {
    if (filled < length) head.set(chunk.subarray(0, length - filled), filled);
    filled += chunk.length;
  });
  try {
    for (let at = 0; at < Math.min(packed.length, length + TABLE_BYTES) && filled < length; at += HEAD_STEP_BYTES) {
      inflater.push(packed.subarray(at, at + HEAD_STEP_BYTES));
    }
  } catch {
    return new Uint8Array();
  }
  return head;
}

/** Whether these bytes open a zip that holds a file. */
export function isZip(bytes: Uint8Array): boolean {
  return ZIP_SIGNATURE.every((byte, at) => bytes[at] === byte);
}

/** Unpacks the wanted files into memory. Their paths only ever serve as names in messages. */
export function unzip(
  zip: NamedBytes,
  wanted: (path: string, head: (length: number) => Uint8Array) => boolean,
  budget: ZipBudget,
): NamedBytes[] {
  try {
    const entries = readDirectory(zip, budget).filter((entry) => wanted(entry.path, (length) => headOf(entry, length)));
    // Entries may overlap, so the packed bytes count too.
    for (const { size, packed } of entries) budget.bytes -= Math.max(size, packed.length);
    if (budget.bytes < 0)
      throw new LimitError(`a zip may unpack to ${RECORD_LIMITS.bytes / 2 ** 20} MiB at most`, zip.name);
    return entries.map((entry) => unpack(entry, `${zip.name}/${entry.path}`));
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`the zip is damaged (${messageOf(error)})`, zip.name);
  }
}
