import type { MisfitCurve } from '#domain';
import type { Line, Topology } from '#network';
import { type CostParabola, costWithin, lowestPoint } from '../estimation/cost-parabola.js';

const MOST_CURVES = 60;

/** The cost against distance along the likeliest lines, for a plot. A rise of 1 is one standard deviation. */
export function curvesOf(
  parabolas: readonly CostParabola[],
  { topology, lines, temperature }: { topology: Topology; lines: readonly Line[]; temperature: number },
): MisfitCurve[] {
  const lows = parabolas.map((parabola) => ({ parabola, ...lowestPoint(parabola) })).sort((a, b) => a.cost - b.cost);
  const shown = [...new Set(lows.map(({ point }) => point.line))].slice(0, MOST_CURVES);
  return shown.map((index) => {
    const line = lines[index].name;
    const own = lows.filter(({ point }) => point.line === index);
    const marksM = own.flatMap(({ parabola: { piece }, point }) => [
      piece.fromM,
      (piece.fromM + piece.toM) / 2,
      Math.min(point.offsetM, piece.toM),
      piece.toM,
    ]);
    const offsetsM = [...new Set(marksM)].sort((a, b) => a - b);
    const costOf = (offsetM: number): number => Math.min(...own.map(({ parabola }) => costWithin(parabola, offsetM)));
    return {
      line,
      distanceM: offsetsM.map((offsetM) => topology.distanceM({ line, offsetM })),
      misfit: offsetsM.map((offsetM) => (costOf(offsetM) - lows[0].cost) / temperature),
    };
  });
}
