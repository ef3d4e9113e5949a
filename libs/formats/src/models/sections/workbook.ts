// A workbook is a zip of XML. It is read here, and not by a spreadsheet library, so that unpacking stays within the limits.
import { InputError, LimitError } from '#domain';
import type { TableRow } from '../../text/index.js';
import { MODEL_LIMITS, type ModelFile } from '../model.js';
import { localName, visitXml } from '../xml.js';
import type { NamedTable } from './sheet.js';

/** Excel's own limit. */
const MAX_COLUMNS = 16_384;

/** The visible sheets of an unpacked .xlsx. A formula gives the value that was saved with it, and is never worked out. */
export function tablesOfWorkbook(parts: readonly ModelFile[], file: string): NamedTable[] {
  const part = (path: string): ModelFile => {
    const found = parts.find(({ name }) => name === `${file}/xl/${path}`);
    if (!found) throw new InputError(`the workbook is damaged: it lacks xl/${path}`, file);
    return found;
  };
  const targets = new Map(
    elementsOf(part('_rels/workbook.xml.rels'), 'Relationship').map(({ Id, Target = '' }) => [
      Id,
      Target.replace(/^\/?xl\//, ''),
    ]),
  );
  const shared = parts.some(({ name }) => name.endsWith('/xl/sharedStrings.xml'))
    ? sharedStringsOf(part('sharedStrings.xml'))
    : [];
  const budget = { cells: MODEL_LIMITS.assignments };
  const sheets = elementsOf(part('workbook.xml'), 'sheet').filter(({ state = 'visible' }) => state === 'visible');
  const byTarget = new Map(sheets.map(({ name, id }) => [targets.get(id) ?? '', name]));
  return [...byTarget].map(([target, name]) => ({
    name: `${file}, sheet ${name}`,
    rowWord: 'row',
    rows: rowsOf(part(target), shared, budget),
    decimalComma: false,
    findGroupingSign: () => undefined,
  }));
}

function elementsOf(part: ModelFile, wanted: string): Record<string, string>[] {
  const found: Record<string, string>[] = [];
  visitXml(part, {
    open: (name, attributes) => {
      if (name === wanted)
        found.push(Object.fromEntries(Object.entries(attributes).map(([key, value]) => [localName(key), value])));
    },
  });
  return found;
}

function sharedStringsOf(part: ModelFile): string[] {
  const strings: string[] = [];
  let isPhonetic = false;
  visitXml(part, {
    open: (name) => {
      if (name === 'si') strings.push('');
      isPhonetic ||= name === 'rPh';
    },
    close: (name, text) => {
      if (name === 't' && !isPhonetic && strings.length > 0) strings[strings.length - 1] += text;
      isPhonetic &&= name !== 'rPh';
    },
  });
  return strings;
}

function rowsOf(part: ModelFile, shared: readonly string[], budget: { cells: number }): TableRow[] {
  const rows: TableRow[] = [];
  let row: TableRow = { line: 0, cells: [] };
  let [column, type] = [-1, ''];
  visitXml(part, {
    open: (name, { r, t = '' }) => {
      if (name === 'row') [row, column] = [{ line: Number(r) || row.line + 1, cells: [] }, -1];
      if (name === 'c') [column, type] = [r ? columnOf(r) : column + 1, t];
    },
    close: (name, text) => {
      if (name === 'row' && row.cells.some((cell) => cell.trim() !== ''))
        rows.push({ line: row.line, cells: row.cells.map((cell) => cell.trim()) });
      if ((name !== 'v' && name !== 't') || column < 0) return;
      budget.cells -= Math.max(1, column + 1 - row.cells.length);
      if (budget.cells < 0 || column >= MAX_COLUMNS)
        throw new LimitError(
          `a workbook is limited to ${MODEL_LIMITS.assignments} cells and ${MAX_COLUMNS} columns`,
          part.name,
        );
      while (row.cells.length <= column) row.cells.push('');
      row.cells[column] += type === 's' ? (shared[Number(text)] ?? '') : text;
    },
  });
  return rows;
}

/** From 0, for a reference such as `AB12`. */
function columnOf(reference: string): number {
  const letters = /^[A-Z]{0,4}/.exec(reference)?.[0] ?? '';
  return letters.split('').reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0) - 1;
}
