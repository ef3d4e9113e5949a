const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** A finite decimal number, or NaN. Unlike `Number`, it takes neither a blank for 0 nor hexadecimal. */
export function parseDecimal(text: string, decimalComma = false): number {
  const plain = (decimalComma ? text.replace(',', '.') : text).trim().replace('\u2212', '-');
  const value = DECIMAL.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : NaN;
}
