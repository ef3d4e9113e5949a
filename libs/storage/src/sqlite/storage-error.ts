import { messageOf } from '#domain';

/** A database file cannot be used. The data in hand is sound, so a consumer is given it again. */
export class StorageError extends Error {
  override name = 'StorageError';
}

export class DiskFullError extends StorageError {
  override name = 'DiskFullError';
}

// SQLite's primary result codes.
const READ_ONLY = 8;
const IO_ERROR = 10;
const CORRUPT = 11;
const FULL = 13;
const NOT_A_DATABASE = 26;

/** Puts a failure of the file into an administrator's words. A mistake in a statement stays as it is. */
export function explainFailure(error: unknown, path: string): unknown {
  const code = ((error as { rawCode?: number } | undefined)?.rawCode ?? 0) & 0xff;
  const options = { cause: error };
  const intact = 'Nothing already stored is damaged, and writing resumes when there is room';
  switch (code) {
    case FULL:
      return new DiskFullError(`${path}: the disk is full. ${intact}`, options);
    // A quota or a file-size limit shows as a failed write.
    case IO_ERROR:
      return new StorageError(`${path}: the disk is full, over quota or failing (${messageOf(error)})`, options);
    case CORRUPT:
    case NOT_A_DATABASE:
      return new StorageError(`${path}: the file is damaged or is not a database. Restore it from a backup`, options);
    case READ_ONLY:
      return new StorageError(`${path}: this user may not write to the file`, options);
    default:
      return error;
  }
}
