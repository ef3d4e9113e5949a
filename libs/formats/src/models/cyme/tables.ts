import { groupBy, LimitError, type Phase, PHASES } from '#domain';
import { decodeText, quoted } from '../../text/index.js';
import { Fields } from '../fields.js';
import { MODEL_LIMITS, type ModelFile } from '../model.js';
import { metresPer } from '../units.js';

/** The metres in each kind of length of a file. Impedances are for one `impedanceM`. */
export interface CymeUnits {
  lengthM: number;
  impedanceM: number;
  diameterM: number;
}

const [FOOT_M, MILE_M, INCH_M] = ['ft', 'mi', 'in'].map((unit) => metresPer(unit) ?? NaN);
const UNITS: Record<string, CymeUnits | undefined> = {
  SI: { lengthM: 1, impedanceM: 1000, diameterM: 0.01 },
  IMPERIAL: { lengthM: FOOT_M, impedanceM: MILE_M, diameterM: INCH_M },
};

export class CymeRow extends Fields {
  constructor(
    private readonly columns: ReadonlyMap<string, number>,
    private readonly cells: string[],
    readonly place: string,
    readonly units: CymeUnits,
  ) {
    super();
  }

  /** The phases that a value such as `AC` names. `NONE` and `0` name none. */
  phases(...names: string[]): Phase[] | undefined {
    const text = this.text(...names)?.toUpperCase();
    if (text === undefined) return undefined;
    // The database's codes, which some exports keep.
    const letters = /^[0-7]$/.test(text) ? ['', 'A', 'B', 'C', 'AB', 'AC', 'BC', 'ABC'][Number(text)] : text;
    if (!/^(?:[ABC]*|NONE)$/.test(letters)) throw this.error(`${names[0]} is ${quoted(text)}, which names no phases`);
    return PHASES.filter((phase) => letters.includes('ABC'[phase]));
  }

  get inService(): boolean {
    return this.text('ConnectionStatus') !== '1';
  }

  protected value(name: string): unknown {
    return this.cells[this.columns.get(name.toLowerCase()) ?? -1];
  }
}

/** Versions differ in a table name's spaces and plurals, so those are dropped. */
export function tableKey(name: string): string {
  return name
    .toUpperCase()
    .replace(/[^A-Z]/g, '')
    .replace('SERIES', 'SERIE')
    .replace(/S$/, '');
}

/** The tables of an export's files. Each is a `[NAME]`, a `FORMAT_NAME=` line of columns, and rows. */
export class CymeTables {
  /** By `tableKey`. */
  readonly byKey = new Map<string, { name: string; rows: CymeRow[] }>();
  /** The `FEEDER=` and `SUBSTATION=` lines' names. */
  readonly networks: string[] = [];
  private readonly indexes = new Map<string, Map<string | undefined, CymeRow[]>>();
  private size = 0;

  add({ name: file, bytes }: ModelFile): void {
    if (bytes.length > MODEL_LIMITS.bytes) throw new LimitError(`is over ${MODEL_LIMITS.bytes / 2 ** 20} MiB`, file);
    let units = UNITS.SI as CymeUnits;
    let rows: CymeRow[] = [];
    let columns: Map<string, number> | undefined;
    let key = '';
    for (const [index, written] of decodeText(bytes, file).split('\n').entries()) {
      const line = written.trim();
      const [, table] = /^\[(.{1,80})\],*$/.exec(line) ?? [];
      const [, keyword, rest] = /^([A-Za-z_]+)=(.*)$/.exec(line) ?? [];
      if (table) {
        key = tableKey(table);
        units = UNITS[key] ?? units;
        rows = this.byKey.get(key)?.rows ?? [];
        this.byKey.set(key, { name: table, rows });
        columns = undefined;
      } else if (keyword?.toUpperCase().startsWith('FORMAT_')) {
        // Among the sections stand the formats of the networks that they belong to.
        if (key !== 'SECTION' || /SECTION$/i.test(keyword))
          columns = new Map(rest.split(',').map((column, at) => [column.trim().toLowerCase(), at]));
      } else if (keyword) {
        if (key === 'SECTION') this.networks.push(rest.split(',', 1)[0]);
      } else if (columns && /[^,]/.test(line)) {
        const place = `${file} line ${index + 1}`;
        if (++this.size > MODEL_LIMITS.records) throw new LimitError(`more than ${MODEL_LIMITS.records} rows`, place);
        rows.push(new CymeRow(columns, cellsOf(line), place, units));
      }
    }
  }

  rows(table: string): CymeRow[] {
    return this.byKey.get(tableKey(table))?.rows ?? [];
  }

  /** The rows of a table that have this value in a column, in any letter case. */
  where(table: string, column: string, value: string | undefined): CymeRow[] {
    const key = `${table} ${column}`;
    const index = this.indexes.get(key) ?? groupBy(this.rows(table), (row) => row.text(column)?.toLowerCase());
    this.indexes.set(key, index);
    return value === undefined ? [] : (index.get(value.toLowerCase()) ?? []);
  }

  /** The equipment that a row names in a column, from the first of these tables that has it. */
  equipment(row: CymeRow, column: string, ...tables: string[]): CymeRow {
    const id = row.requiredText(column);
    const [found] = tables.flatMap((table) => this.where(table, 'ID', id));
    if (!found)
      throw row.error(
        `no [${tables[0]}] is called ${quoted(id)}; the export's equipment file must lie in the same folder`,
      );
    return found;
  }
}

function cellsOf(line: string): string[] {
  if (!line.includes('"')) return line.split(',');
  return [...`,${line}`.matchAll(/,(?:"([^"]*)"|([^,]*))/g)].map(([, inQuotes, plain]) => inQuotes ?? plain);
}
