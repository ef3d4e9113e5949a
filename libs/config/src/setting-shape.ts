import { type JsonSchema, configJsonSchema } from './schema.js';

export type SettingPath = readonly PropertyKey[];

/** The forms that the setting at a path may take. There are none for an unknown setting. */
function shapesAt(path: SettingPath): JsonSchema[] {
  return path.reduce<JsonSchema[]>(
    (shapes, key) => shapes.flatMap((shape) => alternatives(childOf(shape, key))),
    [configJsonSchema()],
  );
}

function childOf(shape: JsonSchema, key: PropertyKey): unknown {
  if (typeof key === 'number') return shape.items;
  return shape.properties && Object.hasOwn(shape.properties, key)
    ? shape.properties[String(key)]
    : shape.additionalProperties;
}

function alternatives(shape: unknown): JsonSchema[] {
  if (typeof shape !== 'object' || shape === null) return [];
  const { anyOf, oneOf } = shape as JsonSchema;
  return (anyOf ?? oneOf)?.flatMap(alternatives) ?? [shape as JsonSchema];
}

export function isOnly(type: 'string' | 'array' | 'boolean', path: SettingPath): boolean {
  const shapes = shapesAt(path);
  return shapes.length > 0 && shapes.every((shape) => shape.type === type);
}

/** A template writes numbers and switches in quotes. */
export function isNumberOrSwitch(path: SettingPath): boolean {
  const shapes = shapesAt(path);
  return shapes.length > 0 && shapes.every(({ type }) => type === 'number' || type === 'integer' || type === 'boolean');
}

export function keysAt(path: SettingPath): string[] {
  return shapesAt(path).flatMap((shape) => [
    ...Object.keys(shape.properties ?? {}),
    ...alternatives(shape.propertyNames).flatMap((names) => names.enum?.map(String) ?? []),
  ]);
}

/** As in `feeders[2].model`. */
export function formatPath(path: SettingPath): string {
  return path
    .map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index ? '.' : ''}${String(key)}`))
    .join('');
}
