import type { Network } from '#network';
import { median } from '#numerics';

const METRES_PER_DEGREE = 111_195;
/** Lines wind, and surveys are rough. Other units miss by a factor of a hundred or more. */
const LENGTH_RATIO_RANGE = [0.25, 2];

/** Whether positions are longitude and latitude: they are in range, and as degrees they give the lines' own lengths. */
export function looksGeographic({ buses, lines }: Pick<Network, 'buses' | 'lines'>): boolean {
  const positions = new Map(buses.map(({ name, position }) => [name, position]));
  if (buses.some(({ position }) => position && (Math.abs(position.x) > 180 || Math.abs(position.y) > 90))) return false;
  const ratios = lines.flatMap(({ kind, bus1, bus2, lengthM }) => {
    const [from, to] = [positions.get(bus1), positions.get(bus2)];
    if (kind !== 'line' || !from || !to) return [];
    const degrees = Math.hypot((to.x - from.x) * Math.cos((from.y * Math.PI) / 180), to.y - from.y);
    return degrees === 0 ? [] : [(degrees * METRES_PER_DEGREE) / lengthM];
  });
  if (ratios.length === 0) return false;
  const ratio = median(ratios);
  return ratio > LENGTH_RATIO_RANGE[0] && ratio < LENGTH_RATIO_RANGE[1];
}
