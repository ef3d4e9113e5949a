const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** A finite decimal number, or NaN. Unlike `Number`, it takes neither a blank for 0 nor hexadecimal. */
export function parseDecimal(text: string, decimalComma = false): number {
  const plain = (decimalComma ? text.replace(',', '.') : text).trim().replace('\u2212', '-');
  const value = DECIMAL.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

export interface NumberStyle {
  decimalComma: boolean;
  groupingSign?: ',' | '.';
}

const GROUPED_BY_SPACES = /^[+-]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d+)?$/;
const GROUPED_BY = {
  ',': /^[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/,
  '.': /^[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?$/,
};

/** A number as a spreadsheet shows it, with or without thousands marks. NaN if it could mean two things. */
export function parseGrouped(text: string, { groupingSign, decimalComma: stated }: NumberStyle): number {
  const decimalComma = stated || groupingSign === '.';
  if (GROUPED_BY_SPACES.test(text)) return parseDecimal(text.replace(/[ '’]/g, ''), decimalComma);
  if (!groupingSign || !text.includes(groupingSign)) return parseDecimal(text, decimalComma);
  return GROUPED_BY[groupingSign].test(text) ? parseDecimal(text.replaceAll(groupingSign, ''), decimalComma) : NaN;
}
