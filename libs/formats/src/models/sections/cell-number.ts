import { parseDecimal } from '../../text/index.js';
import { type Heading, readHeading } from './headings.js';

export interface NumberStyle {
  decimalComma: boolean;
  groupingSign?: ',' | '.';
}

const NUMBER_AND_UNIT = /^(.*\d) ?(\p{L}[\p{L}/]{0,15})$/u;
const GROUPED_BY_SPACES = /^[+-]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d+)?$/;
const GROUPED_BY = {
  ',': /^[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/,
  '.': /^[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?$/,
};
const SMALL_UNIT = /^(?:kw|kva|kvar|v|a)$/;

/** A number as a spreadsheet shows it, with thousands marks or its heading's unit. NaN if it could mean two things. */
export function cellNumber(text: string, heading: Heading, style: NumberStyle): number {
  const { groupingSign } = style;
  const decimalComma = style.decimalComma || groupingSign === '.';
  const digits = withoutUnit(text.normalize('NFKC'), heading);
  if (GROUPED_BY_SPACES.test(digits)) return parseDecimal(digits.replace(/[ '’]/g, ''), decimalComma);
  if (!groupingSign || !digits.includes(groupingSign)) return parseDecimal(digits, decimalComma);
  const isGrouped = runsToThousands(heading) && GROUPED_BY[groupingSign].test(digits);
  return isGrouped ? parseDecimal(digits.replaceAll(groupingSign, ''), decimalComma) : NaN;
}

/** 2,500 kW is an everyday load, but 2,500 km is likelier to be a slip of the decimal sign. */
function runsToThousands({ field, unit = '', metres = Infinity }: Heading): boolean {
  return field === 'length' ? metres <= 1 : SMALL_UNIT.test(unit);
}

function withoutUnit(text: string, { unit, metres }: Heading): string {
  const match = NUMBER_AND_UNIT.exec(text);
  // Any field's name will do: only the unit after it is read.
  const stated = match && readHeading(`length ${match[2]}`);
  return stated && stated.unit === unit && stated.metres === metres ? match[1] : text;
}
