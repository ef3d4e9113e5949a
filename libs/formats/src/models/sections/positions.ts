import { leastBy, sum } from '#numerics';
import { parseDecimal } from '../../text/index.js';
import { distanceOnEarthM, isInDegrees, type Position, type ToDegrees } from '../geography.js';
import type { Cell, Cells } from './cell.js';

/** The position that a row gives its bus, and whether its columns say that it is in degrees. */
export function positionOf({
  latitude,
  longitude,
  easting,
  northing,
  geometry,
}: Cells): { position: Position; inDegrees: boolean } | undefined {
  if (latitude && longitude) {
    if (Math.abs(latitude.signed()) > 90) throw latitude.error('which is not in degrees');
    if (Math.abs(longitude.signed()) > 180) throw longitude.error('which is not in degrees');
    return { position: { x: longitude.signed(), y: latitude.signed() }, inDegrees: true };
  }
  const path = pathOf(geometry);
  const position =
    easting && northing ? { x: easting.signed(), y: northing.signed() } : path.length === 1 ? path[0] : undefined;
  return position && { position, inDegrees: false };
}

/** The points of a geometry in well-known text, such as `LINESTRING (7.1 50.2, 7.2 50.3)`. */
export function pathOf(cell: Cell | undefined): Position[] {
  if (!cell || !/^(?:srid=\d+;)?(?:multi)?(?:linestring|point) ?[zm]* ?\(/i.test(cell.text)) return [];
  return cell.text
    .slice(cell.text.indexOf('('))
    .split(',')
    .map((point) => {
      const [x, y] = point
        .replace(/[()]/g, '')
        .trim()
        .split(' ')
        .map((text) => parseDecimal(text));
      if (!Number.isFinite(x) || !Number.isFinite(y)) throw cell.error('which has a point that is not two numbers');
      return { x, y };
    });
}

/** Undefined when there is no path, or its coordinate system is not known. */
export function drawnLengthM(path: Position[], toDegrees: ToDegrees | undefined): number | undefined {
  const degrees = toDegrees ? path.map(toDegrees) : path;
  if (path.length < 2 || !degrees.every(isInDegrees)) return undefined;
  return sum(degrees.slice(1).map((point, index) => distanceOnEarthM(degrees[index], point)));
}

/** Gives both ends of each path to buses that have no position. A path may be drawn either way round. */
export function placeEnds(
  sections: { from: string; to: string; path: Position[] }[],
  positions: Map<string, Position>,
): void {
  for (const { from, to, path } of sections.filter((section) => section.path.length > 1)) {
    const ends = [path[0], path[path.length - 1]];
    const missM = (bus: string, end: Position): number => {
      const known = positions.get(bus);
      return known ? Math.hypot(known.x - end.x, known.y - end.y) : 0;
    };
    const [start, end] = leastBy([ends, ends.toReversed()], ([a, b]) => missM(from, a) + missM(to, b)) ?? ends;
    if (!positions.has(from)) positions.set(from, start);
    if (!positions.has(to)) positions.set(to, end);
  }
}
