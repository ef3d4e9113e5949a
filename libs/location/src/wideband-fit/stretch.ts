// Along a piece the residuals run straight from one end's to the other's, so the cost is a parabola in the share u:
//   cost(u) = (1-u)^2 atFrom + 2 u (1-u) across + u^2 atTo.
import { clamp } from '#numerics';
import type { Piece, Point, Site } from './mesh.js';

export interface Stretch {
  piece: Piece;
  atFrom: number;
  across: number;
  atTo: number;
}

export function costAt({ atFrom, across, atTo }: Stretch, share: number): number {
  return (1 - share) ** 2 * atFrom + 2 * share * (1 - share) * across + share ** 2 * atTo;
}

/** How far along the line the cost has risen by 1, from the parabola's lowest point. */
export function deviationM({ piece, atFrom, across, atTo }: Stretch): number {
  return (piece.toM - piece.fromM) / Math.sqrt(Math.max(1e-12, atFrom - 2 * across + atTo));
}

export function lowestPoint(stretch: Stretch): { point: Point; share: number; cost: number } {
  const { piece, atFrom, across, atTo } = stretch;
  const curvature = atFrom - 2 * across + atTo;
  const share = curvature > 0 ? clamp((atFrom - across) / curvature, 0, 1) : Number(atTo < atFrom);
  const point = { line: piece.line, offsetM: piece.fromM + share * (piece.toM - piece.fromM) };
  return { point, share, cost: costAt(stretch, share) };
}

/** One stretch for each local minimum of the cost, the lowest first. */
export function valleysOf(stretches: readonly Stretch[]): Stretch[] {
  const lows = stretches
    .map((stretch) => ({ stretch, ...lowestPoint(stretch) }))
    .filter(({ cost }) => Number.isFinite(cost));
  const passed = new Set<Site>();
  return lows
    .sort((a, b) => a.cost - b.cost)
    .filter(({ stretch: { piece }, share }) => {
      // A lowest point at a site is a valley only if no lower piece has met that site.
      const valley = !((share === 0 && passed.has(piece.from)) || (share === 1 && passed.has(piece.to)));
      passed.add(piece.from).add(piece.to);
      return valley;
    })
    .map(({ stretch }) => stretch);
}
