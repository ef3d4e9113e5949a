import { gunzipSync } from 'node:zlib';
import { InputError, LimitError, messageOf } from '#domain';
import { unpackLz4 } from './lz4.js';
import { unpackSnappy } from './snappy.js';
import { unpackZstd } from './zstd.js';

/** Unpacked. The Java client and librdkafka both stop a batch at about 1 MB by default. */
export const MAX_BATCH_BYTES = 16 * 2 ** 20;

export interface Codec {
  name: string;
  /** Gives nothing where the result would be longer than `maxBytes`, and finds that out before it takes the memory. */
  unpack(packed: Buffer, maxBytes: number): Buffer | undefined;
}

/** By their numbers in a batch's attributes. */
export const CODECS = new Map<number, Codec>([
  [1, { name: 'gzip', unpack: unpackGzip }],
  [2, { name: 'snappy', unpack: unpackSnappy }],
  [3, { name: 'lz4', unpack: unpackLz4 }],
  [4, { name: 'zstd', unpack: unpackZstd }],
]);

export function decompress(codec: Codec, packed: Buffer): Buffer {
  let bytes: Buffer | undefined;
  try {
    bytes = codec.unpack(packed, MAX_BATCH_BYTES);
  } catch (error) {
    throw new InputError(messageOf(error), codec.name);
  }
  if (!bytes) throw new LimitError(`it unpacks to more than ${MAX_BATCH_BYTES / 2 ** 20} MiB`, codec.name);
  return bytes;
}

function unpackGzip(packed: Buffer, maxBytes: number): Buffer | undefined {
  try {
    return gunzipSync(packed, { maxOutputLength: maxBytes });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return undefined;
    throw error;
  }
}
