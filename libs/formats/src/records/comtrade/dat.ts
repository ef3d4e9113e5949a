import { InputError } from '#domain';
import { decodeText, parseDecimal, quoted } from '../../text/index.js';
import type { NamedBytes } from '../recording.js';
import type { Cfg } from './cfg.js';

export interface RawSamples {
  /** NaN where a row has none. */
  stamps: Float64Array;
  /** By analog channel, unscaled. */
  columns: Float64Array[];
  /** Rows after the last declared one. */
  surplusRows: number;
}

const ROW_HEADER_BYTES = 8;
const NO_STAMP = 0xffffffff;

function truncated(rows: number, cfg: Cfg, name: string): InputError {
  return new InputError(`the record is incomplete: it is truncated after ${rows} of ${cfg.sampleCount} samples`, name);
}

function allocate(cfg: Cfg, rows: number): RawSamples {
  const column = (): Float64Array => new Float64Array(cfg.sampleCount);
  return { stamps: column(), columns: cfg.analog.map(column), surplusRows: rows - cfg.sampleCount };
}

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

function readBinary({ name, bytes }: NamedBytes, cfg: Cfg): RawSamples {
  const valueBytes = cfg.format === 'BINARY' ? 2 : 4;
  const rowBytes = ROW_HEADER_BYTES + valueBytes * cfg.analog.length + 2 * Math.ceil(cfg.statusNames.length / 16);
  const rows = Math.floor(bytes.length / rowBytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  checkRowSize(view, rowBytes, Math.min(rows, cfg.sampleCount), name);
  if (rows < cfg.sampleCount) throw truncated(rows, cfg, name);
  const raw = allocate(cfg, rows);
  const valueAt = (at: number): number => {
    if (cfg.format === 'BINARY') return view.getInt16(at, true);
    return cfg.format === 'BINARY32' ? view.getInt32(at, true) : view.getFloat32(at, true);
  };
  for (let row = 0; row < cfg.sampleCount; row++) {
    const stamp = view.getUint32(row * rowBytes + 4, true);
    raw.stamps[row] = stamp === NO_STAMP ? NaN : stamp;
    for (let channel = 0; channel < raw.columns.length; channel++) {
      raw.columns[channel][row] = valueAt(row * rowBytes + ROW_HEADER_BYTES + channel * valueBytes);
    }
  }
  return raw;
}

/** The rows, from the first that starts with a sample number: a spreadsheet may have left a header above. */
function* filledLines(text: string): Generator<{ number: number; text: string }> {
  let started = false;
  for (let from = 0, number = 1; from < text.length; number++) {
    const found = text.indexOf('\n', from);
    const end = found < 0 ? text.length : found;
    const line = text.slice(from, end).trim();
    started ||= /^"?\d+(?:\.0*)?"?\s*[,;\t]/.test(line);
    if (started && /[^\s,;]/.test(line)) yield { number, text: line };
    from = end + 1;
  }
}

function fieldsOf(line: string, most: number): string[] {
  const plain = line.replaceAll('"', '');
  if (!plain.includes(';')) return plain.split(plain.includes(',') ? ',' : '\t', most);
  return plain.replaceAll(',', '.').split(';', most);
}

function readAscii({ name, bytes }: NamedBytes, cfg: Cfg): RawSamples {
  const text = decodeText(bytes, name);
  const needed = 2 + cfg.analog.length;
  const full = needed + cfg.statusNames.length;
  const raw = allocate(cfg, cfg.sampleCount);
  const lines = filledLines(text);
  for (let row = 0; row < cfg.sampleCount; row++) {
    const { value: line, done } = lines.next();
    if (done) throw truncated(row, cfg, name);
    const place = `${name} line ${line.number}`;
    const fields = fieldsOf(line.text, full + 2);
    if (fields.length < needed && lines.next().done) throw truncated(row, cfg, name);
    if (fields.length < needed || fields.slice(full).some((field) => /\d/.test(field))) {
      throw new InputError(
        `the cfg describes rows of ${full} fields, but this one has ${fields.length < needed ? fields.length : 'more'}`,
        place,
      );
    }
    raw.stamps[row] = parseDecimal(fields[1]);
    raw.columns.forEach((column, channel) => {
      const field = fields[2 + channel];
      column[row] = parseDecimal(field);
      if (Number.isNaN(column[row]) && !/^(?:nan)?$/i.test(field.trim())) {
        throw new InputError(`channel ${quoted(cfg.analog[channel].name)} has ${quoted(field)} for a sample`, place);
      }
    });
  }
  for (const line of lines) if (/^\d+\s*,/.test(line.text)) raw.surplusRows++;
  return raw;
}

export function readDat(file: NamedBytes, cfg: Cfg): RawSamples {
  return cfg.format === 'ASCII' ? readAscii(file, cfg) : readBinary(file, cfg);
}
