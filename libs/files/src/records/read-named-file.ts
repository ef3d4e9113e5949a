import { readFile, stat } from 'node:fs/promises';
import { InputError, LimitError, messageOf } from '#domain';
import { RECORD_LIMITS, type NamedBytes } from '#formats';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it is denied',
};

/** Runs a file operation, and blames the path when it fails. */
export async function onPath<T>(path: string, operation: (path: string) => Promise<T>): Promise<T> {
  try {
    return await operation(path);
  } catch (error) {
    throw new InputError(REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error), path);
  }
}

/** Reads an ordinary file of bounded size. A device or a pipe could go on for ever. */
export async function readNamedFile(path: string): Promise<NamedBytes> {
  const status = await onPath(path, (file) => stat(file));
  if (!status.isFile()) throw new InputError('this is not an ordinary file', path);
  if (status.size > RECORD_LIMITS.bytes)
    throw new LimitError(`a file is limited to ${RECORD_LIMITS.bytes / 2 ** 20} MiB`, path);
  return { name: path, bytes: await onPath(path, (file) => readFile(file)) };
}
