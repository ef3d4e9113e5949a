import { InputError } from '#domain';
import type { NamedBytes } from '../recording.js';
import { noteState } from '../status-channels.js';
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

/** Words of 16 channels close a row, the first channel in the lowest bit. */
function readStatus({ status }: RawSamples, view: DataView, row: number, rowBytes: number): void {
  const wordsAt = (row + 1) * rowBytes - 2 * Math.ceil(status.length / 16);
  for (let first = 0; first < status.length; first += 16) {
    const at = wordsAt + first / 8;
    const word = view.getUint16(at, true);
    let changed = word ^ (row === 0 ? 0 : view.getUint16(at - rowBytes, true));
    for (let bit = 0; changed !== 0 && first + bit < status.length; bit++, changed >>= 1) {
      if (changed & 1) noteState(status[first + bit], ((word >> bit) & 1) === 1, row || undefined);
    }
  }
}

export function binaryDat({ name, bytes }: NamedBytes, cfg: Cfg): Dat {
  const { format, analog, statusNames } = cfg;
  const valueBytes = format === 'BINARY' ? 2 : 4;
  const rowBytes = ROW_HEADER_BYTES + valueBytes * analog.length + 2 * Math.ceil(statusNames.length / 16);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const valueAt = (at: number): number => {
    if (format === 'BINARY') return view.getInt16(at, true);
    return format === 'BINARY32' ? view.getInt32(at, true) : view.getFloat32(at, true);
  };
  const read = (sampleCount: number): RawSamples => {
    checkRowSize(view, rowBytes, sampleCount, name);
    const raw = allocate(sampleCount, cfg);
    for (let row = 0; row < sampleCount; row++) {
      const stamp = view.getUint32(row * rowBytes + 4, true);
      raw.stamps[row] = stamp === NO_STAMP ? NaN : stamp;
      for (let channel = 0; channel < analog.length; channel++) {
        raw.columns[channel][row] = valueAt(row * rowBytes + ROW_HEADER_BYTES + channel * valueBytes);
      }
      readStatus(raw, view, row, rowBytes);
    }
    return raw;
  };
  return { rows: Math.floor(bytes.length / rowBytes), read };
}
