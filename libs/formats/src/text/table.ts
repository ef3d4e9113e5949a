import { parse } from 'csv-parse/sync';
import { InputError, LimitError, messageOf } from '#domain';
import { decodeText } from './decode-text.js';
import { printable } from './printable.js';

const MAX_TABLE_BYTES = 64 * 2 ** 20;
const MAX_ROWS = 1_000_000;
const MAX_ROW_CHARACTERS = 65_536;
const SNIFFED_CHARACTERS = 200_000;
const SNIFFED_LINES = 200;
/** In order of preference: between semicolons or tabs, a comma is a decimal sign. */
const DELIMITERS = ['\t', ';', ',', '|'];
/** The heading of a column of row numbers, and a spreadsheet's errors, start like a comment. */
const NO_COMMENT = /^#(?:DIV\/0!|N\/A|REF!|VALUE!|NUM!|NAME\?)?(?=[,;|])/gm;
const POINT_NUMBER = /^[+-]?\d*\.\d+(?:e[+-]?\d+)?$/i;
const UNGROUPED_POINT_NUMBER = /^(?![+-]?[1-9]\d{0,2}\.\d{3}$)[+-]?\d*\.\d+(?:e[+-]?\d+)?$/i;
const COMMA_NUMBER = /^[+-]?\d*,\d+(?:e[+-]?\d+)?$/i;
const UNGROUPED_COMMA_NUMBER = /^(?![+-]?[1-9]\d{0,2},\d{3}$)[+-]?\d*,\d+(?:e[+-]?\d+)?$/i;

export interface TableRow {
  /** In the file, from 1. */
  line: number;
  /** Trimmed. Rows may differ in length. */
  cells: string[];
}

export interface Table {
  /** Header rows included; blank rows and `#` comments left out. */
  rows: TableRow[];
  /** To be passed to `parseDecimal`. */
  decimalComma: boolean;
  /** The sign that may group thousands, where other cells show that it is not the decimal one. It may scan every cell. */
  findGroupingSign: () => ',' | '.' | undefined;
}

/** The delimiter that the most lines hold equally often. */
function sniffDelimiter(text: string): string {
  const lines = text
    .slice(0, SNIFFED_CHARACTERS)
    .replace(/"[^"]*"/g, 'x')
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'))
    .slice(0, SNIFFED_LINES);
  const agreement = DELIMITERS.map((delimiter) => {
    // A tab beside another delimiter is padding.
    const cellCounts = lines.map(
      (line) => line.replace(/,\t|\t,|;\t|\t;/g, (pair) => pair.trim()).split(delimiter).length,
    );
    const tally = new Map<number, number>();
    for (const count of cellCounts) if (count > 1) tally.set(count, (tally.get(count) ?? 0) + 1);
    return Math.max(0, ...tally.values()) + cellCounts.filter((count) => count > 1).length;
  });
  const best = Math.max(...agreement);
  return best === 0 ? ',' : DELIMITERS[agreement.findIndex((score) => score >= 0.9 * best)];
}

/** Reads CSV as spreadsheets and instruments save it: any usual delimiter, encoding, quoting and decimal sign. */
export function readTable(bytes: Uint8Array, name: string, firstRows?: number): Table {
  if (bytes.length > MAX_TABLE_BYTES)
    throw new LimitError(`a table is limited to ${MAX_TABLE_BYTES / 2 ** 20} MiB`, name);
  const text = decodeText(bytes, name).replace(NO_COMMENT, '"$&"');
  const declared = /^"?sep=(.)"?\n/i.exec(text)?.[1];
  const delimiter = declared ?? sniffDelimiter(text);
  const rows: TableRow[] = [];
  try {
    parse(text, {
      delimiter,
      from_line: declared ? 2 : 1,
      to: firstRows,
      comment: '#',
      comment_no_infix: true,
      ltrim: true,
      max_record_size: MAX_ROW_CHARACTERS,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      on_record: (record: string[], { lines, records }) => {
        if (records > MAX_ROWS) throw new LimitError(`a table is limited to ${MAX_ROWS} rows`, name);
        const cells = record.map((cell) => cell.trim());
        if (cells.some((cell) => cell !== '')) rows.push({ line: lines, cells });
        return null;
      },
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`not readable as CSV (${printable(messageOf(error).slice(0, 200))})`, name);
  }
  const holds = (pattern: RegExp): boolean => rows.some(({ cells }) => cells.some((cell) => pattern.test(cell)));
  // "1,200" could be a thousand and two hundred. It stays unreadable unless semicolons or another cell settle that.
  const hasCommas = holds(delimiter === ';' ? COMMA_NUMBER : UNGROUPED_COMMA_NUMBER);
  const findGroupingSign: Table['findGroupingSign'] = () => {
    if (hasCommas) return holds(UNGROUPED_POINT_NUMBER) ? undefined : '.';
    return holds(POINT_NUMBER) ? ',' : undefined;
  };
  return { rows, decimalComma: hasCommas && !holds(POINT_NUMBER), findGroupingSign };
}
