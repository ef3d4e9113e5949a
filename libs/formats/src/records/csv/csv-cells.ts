import { InputError } from '#domain';
import { parseDecimal, parseGrouped, quoted, type NumberStyle, type TableRow } from '../../text/index.js';
import { parseUnit } from '../channels/units.js';
import { secondsPerUnit } from './csv-header.js';

interface Cell {
  value: number;
  unit?: string;
}

const MISSING = /^(?:nan|n\/?a|#n\/a|null|none|-+)?$/i;
const NUMBER_AND_UNIT = /^(.{0,40}\d) ?(\p{L}{1,12})$/u;
const COULD_BE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

function sizeOf(unit: string): { quantity: string; scale: number } | undefined {
  const seconds = secondsPerUnit(unit);
  return seconds ? { quantity: 'time', scale: seconds } : parseUnit(unit);
}

/** A number may show its own style: 1,234.5 does, and so does 12,5 beside a unit, which the table's style overlooks. */
function styleOf(digits: string, hasUnit: boolean, table: NumberStyle): NumberStyle {
  if (/,.*[.,]/.test(digits)) return { decimalComma: false, groupingSign: ',' };
  if (/\..*[.,]/.test(digits)) return { decimalComma: true, groupingSign: '.' };
  const isDecimalComma =
    (hasUnit || /\d[ '’]\d/.test(digits)) && digits.includes(',') && !COULD_BE_THOUSANDS.test(digits);
  return isDecimalComma ? { decimalComma: true } : table;
}

/** A number, perhaps with thousands marks and a unit. The value is NaN if it is none, or could mean two things. */
export function readCell(text: string, style: NumberStyle): Cell {
  const plain = style.groupingSign === '.' && text.includes('.') ? NaN : parseDecimal(text, style.decimalComma);
  if (!Number.isNaN(plain) || text.length > 60) return { value: plain };
  const shown = text.normalize('NFKC');
  const [, digits, unit] = NUMBER_AND_UNIT.exec(shown) ?? [];
  if (unit !== undefined && sizeOf(unit)) return { value: parseGrouped(digits, styleOf(digits, true, style)), unit };
  return { value: parseGrouped(shown, styleOf(shown, false, style)) };
}

function refusal(text: string, unit: string, { value }: Cell): string {
  if (!Number.isNaN(value)) return `but the column is in ${unit}`;
  return /\d[.,]\d{3}\b/.test(text)
    ? 'whose mark may group thousands or be the decimal sign; save the table without thousands marks'
    : 'which is not a number';
}

/** A column in its heading's unit, or else in its cells'. Undefined for a column of remarks, or an empty one. */
export function readColumn(
  samples: readonly TableRow[],
  column: number,
  headedUnit: string,
  style: NumberStyle,
  name: string,
): { values: Float64Array; unit: string } | undefined {
  let unit = headedUnit;
  const values = Float64Array.from(samples, ({ cells }) => {
    const cell = readCell(cells[column], style);
    if (cell.unit === undefined || cell.unit === (unit ||= cell.unit)) return cell.value;
    const [own, common] = [sizeOf(cell.unit), sizeOf(unit)];
    return own && own.quantity === common?.quantity ? (cell.value * own.scale) / common.scale : NaN;
  });
  const bad = samples.find(({ cells }, sample) => Number.isNaN(values[sample]) && !MISSING.test(cells[column]));
  if (values.every(Number.isNaN) && !/^[^a-z]*\d/i.test(bad?.cells[column] ?? '')) return undefined;
  if (!bad) return { values, unit };
  const text = bad.cells[column];
  throw new InputError(
    `column ${column + 1} has ${quoted(text)}, ${refusal(text, unit, readCell(text, style))}`,
    `${name} line ${bad.line}`,
  );
}
