// Travel times and surge impedances from a line's L and C, which are those of its whole length.
//
//   one mode   travel time = sqrt(L C)      surge impedance = sqrt(L / C)
//
// With several phases, a mode's travel time is the root of an eigenvalue of L C. The ground mode is the one with all
// phases equal, and the aerial modes share the rest of the trace: exact for a transposed line, and close for any other.
// Only `modalTravelTimesS` is close enough to locate by. The others are estimates for sizing and checking a model.
import { mean, sum } from '#numerics';
import type { Line } from './network.js';

type LineConstants = Pick<Line, 'inductanceH' | 'capacitanceF'>;

export function modalTravelTimesS({ inductanceH, capacitanceF }: LineConstants): { aerial: number; ground: number } {
  const product = inductanceH.map((row) =>
    row.map((_, column) => sum(row.map((henries, k) => henries * capacitanceF[k][column]))),
  );
  const ground = mean(product.map(sum));
  const trace = sum(product.map((row, index) => row[index]));
  const aerial = product.length > 1 ? (trace - ground) / (product.length - 1) : ground;
  return { aerial: Math.sqrt(Math.max(0, aerial)), ground: Math.sqrt(Math.max(0, ground)) };
}

/** From the first phase's self terms, which overstate the travel time of the aerial modes. */
export function selfTravelTimeS({ inductanceH, capacitanceF }: LineConstants): number {
  return Math.sqrt(Math.abs(inductanceH[0][0] * capacitanceF[0][0]));
}

/** From the sums of the first rows, which are near the constants of the ground mode, the slowest. */
export function groundTravelTimeS({ inductanceH, capacitanceF }: LineConstants): number {
  return Math.sqrt(Math.abs(sum(inductanceH[0]) * sum(capacitanceF[0])));
}

/** From the first phase's self terms. It is not finite for a line without capacitance. */
export function selfSurgeOhm({ inductanceH, capacitanceF }: LineConstants): number {
  return Math.sqrt(inductanceH[0][0] / capacitanceF[0][0]);
}
