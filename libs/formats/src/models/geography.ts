import type { Network } from '#network';
import { median } from '#numerics';

/** On a sphere of the earth's mean radius. */
const METRES_PER_DEGREE = 111_195;
/** Lines wind, and surveys are rough. Other units miss by a factor of a hundred or more. */
const LENGTH_RATIO_RANGE = [0.25, 2];

export interface Position {
  x: number;
  y: number;
}

/** Gives the longitude and latitude of a position in some coordinate system. */
export type ToDegrees = (position: Position) => Position;

export function isInDegrees({ x, y }: Position): boolean {
  return Math.abs(x) <= 180 && Math.abs(y) <= 90;
}

/** Between two longitudes and latitudes that are close enough for the earth to be flat. */
export function distanceOnEarthM(from: Position, to: Position): number {
  return METRES_PER_DEGREE * Math.hypot((to.x - from.x) * Math.cos((from.y * Math.PI) / 180), to.y - from.y);
}

/** Whether positions are longitude and latitude: they are in range, and as degrees they give the lines' own lengths. */
export function looksGeographic({ buses, lines }: Pick<Network, 'buses' | 'lines'>): boolean {
  const positions = new Map(buses.map(({ name, position }) => [name, position]));
  if (buses.some(({ position }) => position && !isInDegrees(position))) return false;
  const ratios = lines.flatMap(({ kind, bus1, bus2, lengthM }) => {
    const [from, to] = [positions.get(bus1), positions.get(bus2)];
    if (kind !== 'line' || !from || !to) return [];
    const apartM = distanceOnEarthM(from, to);
    return apartM === 0 ? [] : [apartM / lengthM];
  });
  if (ratios.length === 0) return false;
  const ratio = median(ratios);
  return ratio > LENGTH_RATIO_RANGE[0] && ratio < LENGTH_RATIO_RANGE[1];
}
