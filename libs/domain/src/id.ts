import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

const ID_BYTES = 10;

/** An id made from the data, so that a replay overwrites and never doubles. */
export function deriveId(...parts: readonly (string | number | bigint)[]): string {
  return bytesToHex(sha256(utf8ToBytes(JSON.stringify(parts.map(String)))).subarray(0, ID_BYTES));
}
