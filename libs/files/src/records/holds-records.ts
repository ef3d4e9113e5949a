import { open, stat } from 'node:fs/promises';
import { bytesToSniff, isRecordContent, isRecordFile } from '#formats';

/** Whether a file that was found in a folder holds records: by its name, or by its first bytes. */
export async function holdsRecords(path: string): Promise<boolean> {
  if (isRecordFile(path)) return true;
  const length = bytesToSniff(path);
  if (length === 0) return false;
  try {
    // Opening a pipe would wait for ever.
    if (!(await stat(path)).isFile()) return false;
    const file = await open(path);
    const { buffer } = await file.read(new Uint8Array(length)).finally(() => file.close());
    return isRecordContent(buffer);
  } catch {
    return false;
  }
}
