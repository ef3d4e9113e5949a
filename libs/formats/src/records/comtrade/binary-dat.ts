import { InputError } from '#domain';
import type { NamedBytes } from '../recording.js';
import type { Cfg } from './cfg.js';
import { allocate, type Dat, type RawSamples } from './dat.js';

const ROW_HEADER_BYTES = 8;
const NO_STAMP = 0xffffffff;

/** Under a wrong row size the sample numbers turn to noise. Some recorders never count, which is harmless. */
function checkRowSize(view: DataView, rowBytes: number, rows: number, name: string): void {
  const checked = Math.min(rows, 32) - 1;
  let regular = 0;
  for (let row = 0; row < checked; row++) {
    const step = view.getUint32((row + 1) * rowBytes, true) - view.getUint32(row * rowBytes, true);
    if (step >= 0 && step <= 1000) regular++;
  }
  if (regular < 0.75 * checked) {
    throw new InputError(
      `the samples are not numbered in rows of ${rowBytes} bytes, so this is not the data that the cfg describes`,
      name,
    );
  }
}

export function binaryDat({ name, bytes }: NamedBytes, { format, analog, statusNames }: Cfg): Dat {
  const valueBytes = format === 'BINARY' ? 2 : 4;
  const rowBytes = ROW_HEADER_BYTES + valueBytes * analog.length + 2 * Math.ceil(statusNames.length / 16);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const valueAt = (at: number): number => {
    if (format === 'BINARY') return view.getInt16(at, true);
    return format === 'BINARY32' ? view.getInt32(at, true) : view.getFloat32(at, true);
  };
  const read = (sampleCount: number): RawSamples => {
    checkRowSize(view, rowBytes, sampleCount, name);
    const raw = allocate(sampleCount, analog.length);
    for (let row = 0; row < sampleCount; row++) {
      const stamp = view.getUint32(row * rowBytes + 4, true);
      raw.stamps[row] = stamp === NO_STAMP ? NaN : stamp;
      for (let channel = 0; channel < analog.length; channel++) {
        raw.columns[channel][row] = valueAt(row * rowBytes + ROW_HEADER_BYTES + channel * valueBytes);
      }
    }
    return raw;
  };
  return { rows: Math.floor(bytes.length / rowBytes), read };
}
