import { InputError } from '#domain';
import { decodeText, parseDecimal, quoted } from '../../text/index.js';
import type { NamedBytes } from '../recording.js';
import { noteState } from '../status-channels.js';
import type { Cfg } from './cfg.js';
import { allocate, type Dat, type RawSamples } from './dat.js';

const ROW_START = /^"?\d+(?:\.\d*)?(?:e\+?\d+)?"?\s*[,;\t]/i;

/** From the first line that starts with a sample number: a spreadsheet may have left a header above. */
function* filledLines(text: string): Generator<{ number: number; text: string }> {
  let started = false;
  for (let from = 0, number = 1; from < text.length; number++) {
    const found = text.indexOf('\n', from);
    const end = found < 0 ? text.length : found;
    const line = text.slice(from, end).trim();
    started ||= ROW_START.test(line);
    if (started && /[^\s,;]/.test(line)) yield { number, text: line };
    from = end + 1;
  }
}

function fieldsOf(line: string, most: number): string[] {
  const plain = line.replaceAll('"', '');
  if (!plain.includes(';')) return plain.split(plain.includes(',') ? ',' : '\t', most);
  // Semicolons go with decimal commas, and then a point may group thousands: it is left unreadable.
  return plain.split(';', most).map((field) => (field.includes('.') ? `${field}?` : field.replace(',', '.')));
}

/** Up to the last whole row. What follows is junk, or a row that was cut off. */
function countRows(text: string, fieldCount: number): number {
  let [lines, rows, last] = [0, 0, ''];
  for (const line of filledLines(text)) {
    lines++;
    if (ROW_START.test(line.text)) [rows, last] = [lines, line.text];
  }
  return rows > 0 && fieldsOf(last, fieldCount).length < fieldCount ? rows - 1 : rows;
}

export function asciiDat({ name, bytes }: NamedBytes, cfg: Cfg): Dat {
  const { analog, statusNames } = cfg;
  const text = decodeText(bytes, name);
  const needed = 2 + analog.length;
  const full = needed + statusNames.length;
  const read = (sampleCount: number): RawSamples => {
    const raw = allocate(sampleCount, cfg);
    let row = 0;
    for (const line of filledLines(text)) {
      const place = `${name} line ${line.number}`;
      const fields = fieldsOf(line.text, full + 2);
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
          throw new InputError(`channel ${quoted(analog[channel].name)} has ${quoted(field)} for a sample`, place);
        }
      });
      for (let field = needed; field < Math.min(full, fields.length); field++) {
        const state = fields[field].trim();
        if (state !== '') noteState(raw.status[field - needed], Number(state) === 1, row || undefined);
      }
      if (++row === sampleCount) break;
    }
    return raw;
  };
  return { rows: countRows(text, needed), read };
}
