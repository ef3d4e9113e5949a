export interface Parameter {
  /** Absent for a positional value. */
  name?: string;
  value: string;
}

const CLOSERS: Record<string, string> = { '"': '"', "'": "'", '(': ')', '[': ']', '{': '}' };
const SPACE = /\s*/y;
const WORD = /(?:[^\s,=!/]|\/(?!\/))*/y;
/** OpenDSS would give the 5 of `length=2,5` to the next property. Kept together, it is refused as no number. */
const AFTER_DECIMAL_COMMA = /,\d+(?=\s|$)/y;

/** Splits one line of a script. Quotes and brackets of any kind hold one value, and `!` or `//` ends the line. */
export function splitParameters(text: string): Parameter[] {
  let at = 0;
  const take = (pattern: RegExp): string => {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0] ?? '';
    at += found.length;
    return found;
  };
  const token = (): string => {
    const closer = CLOSERS[text[at]];
    if (closer === undefined) return take(WORD);
    const start = at + 1;
    const close = text.indexOf(closer, start);
    const end = close < 0 ? text.length : close;
    at = end + 1;
    return text.slice(start, end).trim();
  };

  const parameters: Parameter[] = [];
  for (take(SPACE); at < text.length && text[at] !== '!' && !text.startsWith('//', at); take(SPACE)) {
    const first = token();
    take(SPACE);
    if (text[at] === '=') {
      at++;
      take(SPACE);
      const value = token();
      parameters.push({ name: first, value: /^-?\d+$/.test(value) ? value + take(AFTER_DECIMAL_COMMA) : value });
      take(SPACE);
    } else {
      parameters.push({ value: first });
    }
    if (text[at] === ',') at++;
  }
  return parameters;
}

/** The lines of a script with their numbers, block comments left out. */
export function* scriptLines(text: string): Generator<[line: string, number: number]> {
  let inComment = false;
  let number = 0;
  for (const raw of text.split(/\r\n|\r|\n/)) {
    number++;
    const line = raw.replaceAll('\x1a', '').trim();
    if (line.startsWith('/*')) inComment = true;
    if (inComment) inComment = !line.includes('*/');
    else if (line !== '') yield [line.startsWith('~') ? `~ ${line.slice(1)}` : line, number];
  }
}
