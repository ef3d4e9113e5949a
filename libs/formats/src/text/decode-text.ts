import { InputError, LimitError } from '#domain';
import { guessLegacyEncoding } from './legacy-encoding.js';

const MAX_TEXT_BYTES = 256 * 2 ** 20;
const SNIFFED_BYTES = 512;
const JUDGED_CHARACTERS = 2 ** 20;
const DOS_END_OF_FILE = 0x1a;

/** By its byte-order mark or, without one, by the zero byte that accompanies each ASCII character. */
function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const [even, odd] = [0, 1].map((parity) => head.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (Math.abs(odd - even) <= head.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** A stray byte must not turn every other accent into Chinese. Text in a code page is seldom valid UTF-8 by chance. */
function isDamagedUtf8(text: string): boolean {
  const foreign = text.slice(0, JUDGED_CHARACTERS).replace(/\p{ASCII}+/gu, '');
  const strays = foreign.split('\ufffd').length - 1;
  return strays > 0 && (foreign.length >= 5 * strays || (strays === 1 && /[a-z][À-ÿ][a-z]/.test(text)));
}

function decode(bytes: Uint8Array): string {
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const lenient = new TextDecoder('utf-8').decode(bytes);
    if (isDamagedUtf8(lenient)) return lenient;
    // Node's one-shot windows-1252 is Latin-1, which loses the euro sign and the dashes; its streaming one is right.
    const decoder = new TextDecoder(guessLegacyEncoding(bytes));
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  }
}

/**
 * Text in UTF-8, UTF-16, GBK, CP1251, CP866 or Latin-1, with every line ending as `\n` and without
 * a byte-order mark or end-of-file padding.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  if (bytes.length > MAX_TEXT_BYTES) throw new LimitError(`text is limited to ${MAX_TEXT_BYTES / 2 ** 20} MiB`, name);
  const text = decode(bytes);
  let end = text.length;
  while (end > 0 && [0, DOS_END_OF_FILE].includes(text.charCodeAt(end - 1))) end--;
  if (text.slice(0, Math.min(end, SNIFFED_BYTES)).includes('\0')) {
    throw new InputError('this is a binary file, where text was expected', name);
  }
  return text.slice(0, end).replace(/\r\r\n|\r\n?/g, '\n');
}
