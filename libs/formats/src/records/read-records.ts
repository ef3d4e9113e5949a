import { InputError, LimitError } from '#domain';
import { readComtrade } from './comtrade/read-comtrade.js';
import { readWaveformCsv } from './csv/read-waveform-csv.js';
import { inZoneOfName } from './name-zone.js';
import { RECORD_LIMITS, type NamedBytes, type Recording } from './recording.js';
import { isSelReport, readSelReport, SEL_HEAD_BYTES } from './sel/read-sel.js';
import { isZip, unzip, ZIP_SIGNATURE, type ZipBudget } from './zip.js';

export interface RecordBatch {
  recordings: Recording[];
  /** One bad record does not cost the others. */
  failures: { name: string; error: InputError }[];
}

const RECORD_EXTENSIONS = ['cfg', 'dat', 'cff', 'csv', 'cev', 'eve', 'zip'];
/** Such as the files that macOS adds to a zip. */
const HIDDEN = /(?:^|[/\\])\.[^/\\]*$/;
/** Documents that are zips inside, and the names that files bear while they are being copied. */
const NO_RECORD = /\.(?:(?:xls|doc|ppt|vsd)[xm]|od[stpg]|kmz|jar|part|filepart|partial|crdownload|te?mp|hdr|inf)$/i;

function extensionOf(name: string): string {
  return /\.([a-z]+)$/i.exec(name)?.[1].toLowerCase() ?? '';
}

/** What the files of one record share. */
export function recordStem(name: string): string {
  return name.replace(/\.[a-z]+$/i, '').toLowerCase();
}

/** Whether a file's name says that it holds a record or a part of one. */
export function isRecordFile(name: string): boolean {
  return RECORD_EXTENSIONS.includes(extensionOf(name)) && !HIDDEN.test(name);
}

/** How many of a file's first bytes `isRecordContent` needs: none, if its name rules a record out. */
export function bytesToSniff(name: string): number {
  if (HIDDEN.test(name) || NO_RECORD.test(name)) return 0;
  return extensionOf(name) === 'txt' ? SEL_HEAD_BYTES : ZIP_SIGNATURE.length;
}

/** Whether a file's first bytes show records that its name does not: a zip such as a `.zic`, or an SEL report. */
export function isRecordContent(head: Uint8Array): boolean {
  return isZip(head) || isSelReport(head);
}

/** The extension that a file's content calls for. */
function kindOf({ name, bytes }: NamedBytes): string {
  const extension = extensionOf(name);
  if (bytesToSniff(name) === 0) return extension;
  if (isZip(bytes)) return 'zip';
  return !['cfg', 'dat', 'cff'].includes(extension) && isSelReport(bytes) ? 'cev' : extension;
}

function valueCount({ recordings }: RecordBatch): number {
  return recordings.reduce((sum, { timesS, analog }) => sum + timesS.length * (1 + analog.length), 0);
}

function readInto(batch: RecordBatch, files: readonly NamedBytes[], depth: number, shared?: ZipBudget): void {
  const byStem = (extension: string): Map<string, NamedBytes> =>
    new Map(files.filter(({ name }) => extensionOf(name) === extension).map((file) => [recordStem(file.name), file]));
  const [headers, data] = [byStem('cfg'), byStem('dat')];
  const read = (file: NamedBytes): void => {
    const extension = kindOf(file);
    if (file.bytes.length > RECORD_LIMITS.bytes)
      throw new LimitError(`a file is limited to ${RECORD_LIMITS.bytes / 2 ** 20} MiB`, file.name);
    if (depth > 0 && extension !== 'dat' && valueCount(batch) > RECORD_LIMITS.values) {
      throw new LimitError(
        `the records of a zip are limited to ${RECORD_LIMITS.values} values in all; unpack it first`,
        file.name,
      );
    }
    if (extension === 'cfg' || extension === 'cff') {
      batch.recordings.push(inZoneOfName(readComtrade(file, data.get(recordStem(file.name)))));
    } else if (extension === 'cev' || extension === 'eve') {
      batch.recordings.push(inZoneOfName(readSelReport(file)));
    } else if (extension === 'csv' || extension === 'tsv' || extension === 'txt') {
      batch.recordings.push(inZoneOfName(readWaveformCsv(file)));
    } else if (extension === 'zip') {
      if (depth >= RECORD_LIMITS.zipDepth)
        throw new LimitError(`zips are unpacked only ${RECORD_LIMITS.zipDepth} deep`, file.name);
      const budget = shared ?? { bytes: RECORD_LIMITS.bytes, entries: RECORD_LIMITS.zipEntries };
      const entries = unzip(
        file,
        (path, head) => isRecordFile(path) || isRecordContent(head(bytesToSniff(path))),
        budget,
      );
      if (entries.length === 0)
        throw new InputError('the zip holds no .cfg, .cff, .cev, .eve or .csv record', file.name);
      readInto(batch, entries, depth + 1, budget);
    } else if (extension === 'dat') {
      if (!headers.has(recordStem(file.name)))
        throw new InputError('the record is incomplete: its .cfg file is missing', file.name);
    } else if (extension !== 'hdr' && extension !== 'inf') {
      throw new InputError(
        'a record is a .cfg with its .dat, a .cff, a .cev or .eve, a .csv, or a .zip of those',
        file.name,
      );
    }
  };
  for (const file of files) {
    try {
      read(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      batch.failures.push({ name: file.name, error });
    }
  }
}

/** Reads every record among some files: COMTRADE pairs, `.cff`, SEL event reports, waveform CSV, and zips of those. */
export function readRecords(files: readonly NamedBytes[]): RecordBatch {
  const batch: RecordBatch = { recordings: [], failures: [] };
  readInto(batch, files, 0);
  return batch;
}
