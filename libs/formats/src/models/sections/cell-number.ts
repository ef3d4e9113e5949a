import { type NumberStyle, parseGrouped } from '../../text/index.js';
import { type Heading, readHeading } from './headings.js';

const NUMBER_AND_UNIT = /^(.*\d) ?(\p{L}[\p{L}/]{0,15})$/u;
const SMALL_UNIT = /^(?:kw|kva|kvar|v|a)$/;

/** A number as a spreadsheet shows it, with thousands marks or its heading's unit. NaN if it could mean two things. */
export function cellNumber(text: string, heading: Heading, style: NumberStyle): number {
  const digits = withoutUnit(text.normalize('NFKC'), heading);
  const isDoubtful =
    style.groupingSign !== undefined && digits.includes(style.groupingSign) && !runsToThousands(heading);
  return isDoubtful ? NaN : parseGrouped(digits, style);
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
