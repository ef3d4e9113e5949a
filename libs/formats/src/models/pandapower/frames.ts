import { InputError, LimitError } from '#domain';
import { isObject, JsonFields, type JsonObject, listOf, parseJson } from '../json.js';
import { MODEL_LIMITS } from '../model.js';

export class FrameRow extends JsonFields {
  constructor(
    values: JsonObject,
    readonly table: string,
    readonly index: string,
    file: string,
  ) {
    super(values, `${file}, ${table} ${index}`);
  }

  get name(): string {
    return this.text('name') ?? `${this.table} ${this.index}`;
  }

  get inService(): boolean {
    return this.flag('in_service') ?? true;
  }
}

/** The tables of a pandapower file. Only their plain values are read: no class that the file names is made or run. */
export class Frames {
  readonly net: JsonFields;

  constructor(
    json: JsonObject,
    private readonly file: string,
  ) {
    const net = typeof json._object === 'string' ? parseJson(json._object, file) : (json._object ?? json);
    if (!isObject(net)) throw new InputError('it holds no pandapower network', file);
    this.net = new JsonFields(net, file);
  }

  rows(table: string): FrameRow[] {
    const frame = this.net.values[table];
    if (!isObject(frame)) return [];
    const place = `${this.file}, ${table}`;
    const content = typeof frame._object === 'string' ? parseJson(frame._object, place) : frame._object;
    if (!isObject(content)) return [];
    if (!Array.isArray(content.columns))
      throw new InputError(
        'this table is from a pandapower before 2.0; open the network in a later one and save it again',
        place,
      );
    const [columns, index, data] = [content.columns, content.index, content.data].map(listOf);
    if (data.length > MODEL_LIMITS.elements || data.length * columns.length > MODEL_LIMITS.referredValues)
      throw new LimitError(`more than ${MODEL_LIMITS.elements} rows or ${MODEL_LIMITS.referredValues} values`, place);
    return data.map((cells, at) => {
      const values = Object.fromEntries(
        columns.map((column, position) => [typeof column === 'string' ? column : '', listOf(cells)[position]]),
      );
      return new FrameRow(values, table, typeof index[at] === 'number' ? String(index[at]) : String(at), this.file);
    });
  }

  /** A row's standard type, which may hold what the row leaves out. */
  standardType(row: FrameRow): JsonFields {
    const types = this.net.values.std_types;
    const ofTable = isObject(types) ? types[row.table] : undefined;
    const type = isObject(ofTable) ? ofTable[row.text('std_type') ?? ''] : undefined;
    return new JsonFields(isObject(type) ? type : {}, row.place);
  }
}
