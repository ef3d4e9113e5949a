import { InputError, LimitError } from '#domain';
import { decodeText } from '../../text/index.js';
import type { NamedBytes, Recording } from '../recording.js';
import { isCompressedReport, readCev } from './read-cev.js';
import { isTextReport, readEve } from './read-eve.js';
import { SEL_LIMITS } from './sel-report.js';

/** A report's header lies within this many bytes of the start, below whatever a terminal has logged. */
export const SEL_HEAD_BYTES = 4096;

/** Whether these bytes open an SEL event report. Relays and terminals save them as `.txt` too. */
export function isSelReport(bytes: Uint8Array): boolean {
  // Dropping the zeros makes UTF-16 readable.
  const head = String.fromCharCode(...bytes.subarray(0, SEL_HEAD_BYTES).filter(Boolean));
  return /"FID",|"SAM\/CYC_[AD]"|"MSEC","0ACA"/.test(head) || isTextReport(head);
}

/** Reads an SEL event report, compressed or text. Its content says which, as either is saved under either name. */
export function readSelReport({ name, bytes }: NamedBytes): Recording {
  if (bytes.length > SEL_LIMITS.bytes)
    throw new LimitError(`an event report is limited to ${SEL_LIMITS.bytes / 2 ** 20} MiB`, name);
  const text = decodeText(bytes, name);
  if (text.trim() === '') throw new InputError('the report is incomplete: the file is empty', name);
  const head = text.slice(0, SEL_HEAD_BYTES);
  if (isCompressedReport(head)) return readCev(text, name);
  if (isTextReport(head)) return readEve(text, name);
  throw new InputError(
    'this is not an SEL event report, which opens with "FID" or with a line that has Date: and Time:',
    name,
  );
}
