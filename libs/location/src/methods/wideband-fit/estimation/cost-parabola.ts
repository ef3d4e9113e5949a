// Along a piece the residuals run straight from one end's to the other's, so the cost is a parabola in the share u:
//   cost(u) = (1-u)^2 atFrom + 2 u (1-u) across + u^2 atTo.
import type { Piece, Point, Site } from '#network/wideband';
import { clamp } from '#numerics';

export interface Stretch {
  piece: Piece;
  atFrom: number;
  across: number;
  atTo: number;
}

function costAt({ atFrom, across, atTo }: Stretch, share: number): number {
  return (1 - share) ** 2 * atFrom + 2 * share * (1 - share) * across + share ** 2 * atTo;
}

export function costWithin(stretch: Stretch, offsetM: number): number {
  const { fromM, toM } = stretch.piece;
  return offsetM < fromM || offsetM > toM ? Infinity : costAt(stretch, (offsetM - fromM) / (toM - fromM));
}

/** How far the parabola's lowest point lies past an end of the piece where no other line goes on. */
export function overshootM({ piece, atFrom, across, atTo }: Stretch): number {
  const share = (atFrom - across) / (atFrom - 2 * across + atTo);
  const [end, past] = share > 0.5 ? [piece.to, share - 1] : [piece.from, -share];
  return end.pieces.length === 1 && past > 0 ? past * (piece.toM - piece.fromM) : 0;
}

/** How far along the line the cost has risen by 1, from the parabola's lowest point. */
export function deviationM({ piece, atFrom, across, atTo }: Stretch): number {
  return (piece.toM - piece.fromM) / Math.sqrt(Math.max(1e-12, atFrom - 2 * across + atTo));
}

/** The offset of the parabola's vertex, which may lie off the piece. */
export function centreM(stretch: Stretch): number {
  const { piece, atFrom, across } = stretch;
  return piece.fromM + ((atFrom - across) * deviationM(stretch) ** 2) / (piece.toM - piece.fromM);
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
  return [...floorsOf(stretches)].filter(([stretch, floor]) => stretch === floor).map(([stretch]) => stretch);
}

/** Lowers each valley whole, until its floor is only a share of its height above `least`. */
export function withValleysLevelled(stretches: readonly Stretch[], least: number, share: number): Stretch[] {
  return [...floorsOf(stretches)].map(([stretch, floor]) =>
    raised(stretch, (share - 1) * (lowestPoint(floor).cost - least)),
  );
}

export function raised({ piece, atFrom, across, atTo }: Stretch, by: number): Stretch {
  return { piece, atFrom: atFrom + by, across: across + by, atTo: atTo + by };
}

/** For each stretch, the lowest first, the one at the bottom of its valley. */
function floorsOf(stretches: readonly Stretch[]): Map<Stretch, Stretch> {
  const lows = stretches
    .map((stretch) => ({ stretch, ...lowestPoint(stretch) }))
    .filter(({ cost }) => Number.isFinite(cost))
    .sort((a, b) => a.cost - b.cost);
  const floorAt = new Map<Site, Stretch>();
  const floors = new Map<Stretch, Stretch>();
  for (const { stretch, share } of lows) {
    const { from, to } = stretch.piece;
    // A lowest point at a site belongs to the valley of a lower piece that has met that site.
    const floor = (share === 0 && floorAt.get(from)) || (share === 1 && floorAt.get(to)) || stretch;
    for (const site of [from, to]) if (!floorAt.has(site)) floorAt.set(site, floor);
    floors.set(stretch, floor);
  }
  return floors;
}
