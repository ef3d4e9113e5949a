import { open, stat } from 'node:fs/promises';
import { isRecordFile, isZip, mayBeRecordZip, ZIP_SIGNATURE } from '#formats';

/** Whether a file that was found in a folder holds records: by its name, or by its first bytes if it is a zip. */
export async function holdsRecords(path: string): Promise<boolean> {
  if (isRecordFile(path)) return true;
  if (!mayBeRecordZip(path)) return false;
  try {
    // Opening a pipe would wait for ever.
    if (!(await stat(path)).isFile()) return false;
    const file = await open(path);
    const { buffer } = await file.read(new Uint8Array(ZIP_SIGNATURE.length)).finally(() => file.close());
    return isZip(buffer);
  } catch {
    return false;
  }
}
