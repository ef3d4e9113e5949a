// Along a piece the residuals run straight from one end's to the other's, so the cost is a parabola in the fraction u:
//   cost(u) = (1-u)^2 atFrom + 2 u (1-u) across + u^2 atTo.
import type { Piece, Point, Site } from '#network/wideband';
import { clamp } from '#numerics';

export interface CostParabola {
  piece: Piece;
  atFrom: number;
  across: number;
  atTo: number;
}

function costAt({ atFrom, across, atTo }: CostParabola, fraction: number): number {
  return (1 - fraction) ** 2 * atFrom + 2 * fraction * (1 - fraction) * across + fraction ** 2 * atTo;
}

export function costWithin(parabola: CostParabola, offsetM: number): number {
  const { fromM, toM } = parabola.piece;
  return offsetM < fromM || offsetM > toM ? Infinity : costAt(parabola, (offsetM - fromM) / (toM - fromM));
}

/** How far the parabola's lowest point lies past an end of the piece where no other line goes on. */
export function overshootM({ piece, atFrom, across, atTo }: CostParabola): number {
  const fraction = (atFrom - across) / (atFrom - 2 * across + atTo);
  const [end, past] = fraction > 0.5 ? [piece.to, fraction - 1] : [piece.from, -fraction];
  return end.pieces.length === 1 && past > 0 ? past * (piece.toM - piece.fromM) : 0;
}

/** How far along the line the cost has risen by 1, from the parabola's lowest point. */
export function sigmaM({ piece, atFrom, across, atTo }: CostParabola): number {
  return (piece.toM - piece.fromM) / Math.sqrt(Math.max(1e-12, atFrom - 2 * across + atTo));
}

/** The offset of the parabola's vertex, which may lie off the piece. */
export function centreM(parabola: CostParabola): number {
  const { piece, atFrom, across } = parabola;
  return piece.fromM + ((atFrom - across) * sigmaM(parabola) ** 2) / (piece.toM - piece.fromM);
}

export function lowestPoint(parabola: CostParabola): { point: Point; fraction: number; cost: number } {
  const { piece, atFrom, across, atTo } = parabola;
  const curvature = atFrom - 2 * across + atTo;
  const fraction = curvature > 0 ? clamp((atFrom - across) / curvature, 0, 1) : Number(atTo < atFrom);
  const point = { line: piece.line, offsetM: piece.fromM + fraction * (piece.toM - piece.fromM) };
  return { point, fraction, cost: costAt(parabola, fraction) };
}

/** One parabola for each local minimum of the cost, the lowest first. */
export function localMinimaOf(parabolas: readonly CostParabola[]): CostParabola[] {
  return [...basinsOf(parabolas)].filter(([parabola, minimum]) => parabola === minimum).map(([parabola]) => parabola);
}

/** Lowers the parabolas around each local minimum together, until that is only a fraction as far above `least`. */
export function withMinimaLevelled(
  parabolas: readonly CostParabola[],
  least: number,
  fraction: number,
): CostParabola[] {
  return [...basinsOf(parabolas)].map(([parabola, minimum]) =>
    raised(parabola, (fraction - 1) * (lowestPoint(minimum).cost - least)),
  );
}

export function raised({ piece, atFrom, across, atTo }: CostParabola, by: number): CostParabola {
  return { piece, atFrom: atFrom + by, across: across + by, atTo: atTo + by };
}

/** For each parabola, the lowest first, the one with the local minimum that it slopes down to. */
function basinsOf(parabolas: readonly CostParabola[]): Map<CostParabola, CostParabola> {
  const lows = parabolas
    .map((parabola) => ({ parabola, ...lowestPoint(parabola) }))
    .filter(({ cost }) => Number.isFinite(cost))
    .sort((a, b) => a.cost - b.cost);
  const minimumAt = new Map<Site, CostParabola>();
  const basins = new Map<CostParabola, CostParabola>();
  for (const { parabola, fraction } of lows) {
    const { from, to } = parabola.piece;
    // A lowest point at a site belongs to the local minimum of a lower piece that has met that site.
    const minimum = (fraction === 0 && minimumAt.get(from)) || (fraction === 1 && minimumAt.get(to)) || parabola;
    for (const site of [from, to]) if (!minimumAt.has(site)) minimumAt.set(site, minimum);
    basins.set(parabola, minimum);
  }
  return basins;
}

/** The residuals' bend along a piece, as a fraction of their change along it. Set by trial on simulated faults. */
const BEND = { most: 0.3, halfAtM: 1000 };

/** How much of a parabola's lowest cost may come from taking the residuals to run straight along it. */
export function curvatureAllowance(parabola: CostParabola): number {
  const { fraction } = lowestPoint(parabola);
  const lengthM = parabola.piece.toM - parabola.piece.fromM;
  const bend = (BEND.most * lengthM) / (lengthM + BEND.halfAtM);
  return ((bend * fraction * (1 - fraction) * lengthM) / sigmaM(parabola)) ** 2;
}
