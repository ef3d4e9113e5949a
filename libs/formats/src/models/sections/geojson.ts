import { InputError, LimitError } from '#domain';
import { isObject, type JsonObject, listOf } from '../json.js';
import { MODEL_LIMITS } from '../model.js';
import { readHeading } from './headings.js';
import type { NamedTable } from './sheet.js';

/** GeoJSON as tables: its lines are the sections, its points the buses, and its own members the settings. */
export function tablesOfGeoJson(json: JsonObject, file: string): NamedTable[] {
  const features = listOf(json.features).map((feature, index) => ({ number: index + 1, ...featureOf(feature) }));
  const tableOf = (rows: NamedTable['rows']): NamedTable => ({
    name: file,
    rowWord: 'feature',
    rows,
    decimalComma: false,
    findGroupingSign: () => undefined,
  });
  const [lines, points] = [false, true].map((isPoint) => {
    const own = features.filter(({ wkt }) => wkt.startsWith('POINT') === isPoint);
    const columns = [...new Set(own.flatMap(({ properties }) => Object.keys(properties)))];
    if (columns.length * own.length > MODEL_LIMITS.assignments)
      throw new LimitError(`more than ${MODEL_LIMITS.assignments} properties`, file);
    const isOfBus = isPoint && !columns.some((column) => readHeading(column)?.field === 'bus');
    const headings = columns.map((column) => (isOfBus && readHeading(column)?.field === 'name' ? 'bus' : column));
    const rows = own.map(({ number, wkt, properties }) => ({
      line: number,
      cells: [wkt, ...columns.map((column) => textOf(properties[column]))],
    }));
    return own.length > 0 ? tableOf([{ line: 1, cells: ['WKT', ...headings] }, ...rows]) : undefined;
  });
  if (!lines) throw new InputError('this GeoJSON has no line features', file);
  const members = [json, json.properties, json.metadata].flatMap((holder) =>
    isObject(holder) ? Object.entries(holder) : [],
  );
  const named = isObject(json.crs) && isObject(json.crs.properties) ? textOf(json.crs.properties.name) : '';
  const settings = [
    ...members.map(([key, value]) => [key, textOf(value)]),
    ['crs', named.endsWith('CRS84') ? '' : named],
  ];
  return [
    lines,
    points ?? [],
    tableOf(settings.filter(([key, value]) => key && value).map((cells) => ({ line: 0, cells }))),
  ].flat();
}

function textOf(value: unknown): string {
  return typeof value === 'string'
    ? value.trim()
    : typeof value === 'number' || typeof value === 'boolean'
      ? String(value)
      : '';
}

function featureOf(feature: unknown): { wkt: string; properties: JsonObject } {
  const { geometry, properties, id } = isObject(feature) ? feature : ({} as JsonObject);
  const { type, coordinates } = isObject(geometry) ? geometry : ({} as JsonObject);
  const points =
    type === 'Point'
      ? [coordinates]
      : type === 'MultiLineString'
        ? listOf(coordinates).flatMap(listOf)
        : type === 'LineString'
          ? listOf(coordinates)
          : [];
  const text = points.map((point) => listOf(point).slice(0, 2).map(textOf).join(' ')).join(',');
  const own = isObject(properties) ? properties : {};
  return {
    wkt: text && `${type === 'Point' ? 'POINT' : 'LINESTRING'} (${text})`,
    properties: id === undefined ? own : { ...own, id: own.id ?? id },
  };
}
