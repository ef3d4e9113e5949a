import Libsql from 'libsql';
import { InputError } from '#domain';
import { explainFailure } from './storage-error.js';

/**
 * Locks `PATH.lock` until the returned function is called. The lock is SQLite's, and so the operating system's: it ends
 * with the process, however that ends, and holds between containers that share a volume.
 */
export function lockFile(path: string): () => void {
  const connection = new Libsql(`${path}.lock`);
  try {
    connection.exec('PRAGMA busy_timeout = 0; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
  } catch (error) {
    connection.close();
    if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw explainFailure(error, `${path}.lock`);
    throw new InputError(
      'is in use by another Faultline service. Stop that one, or give this one its own --data',
      path,
    );
  }
  return () => void connection.close();
}
