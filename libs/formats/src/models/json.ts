import { InputError, LimitError, messageOf } from '#domain';
import { decodeText, printable } from '../text/index.js';
import { Fields } from './fields.js';
import { MODEL_LIMITS, type ModelFile } from './model.js';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function parseJson(text: string, place: string): unknown {
  try {
    // Python writes NaN, which JSON lacks.
    return JSON.parse(text.includes('NaN') ? text.replace(/(?<=[:,[] ?)NaN(?=\s{0,80}[,\]}])/g, 'null') : text);
  } catch (error) {
    throw new InputError(`not readable as JSON (${printable(messageOf(error).slice(0, 200))})`, place);
  }
}

export function readJsonObject({ name, bytes }: ModelFile): JsonObject {
  if (bytes.length > MODEL_LIMITS.bytes) throw new LimitError(`is over ${MODEL_LIMITS.bytes / 2 ** 20} MiB`, name);
  const json = parseJson(decodeText(bytes, name), name);
  if (!isObject(json)) throw new InputError('a JSON object was expected', name);
  return json;
}

export class JsonFields extends Fields {
  constructor(
    readonly values: JsonObject,
    readonly place: string,
  ) {
    super();
  }

  protected value(name: string): unknown {
    return this.values[name];
  }
}
