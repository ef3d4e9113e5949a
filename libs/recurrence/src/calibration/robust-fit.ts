// Each reading is y = a . x + noise, in units of its own standard deviation, and each x has a unit normal prior:
//   x = (I + A'A)^-1 A'y,   leverage h = a' (I + A'A)^-1 a.
// The other readings predict one to within 1 / sqrt(1 - h), and miss it by (y - a . x) / sqrt(1 - h) of those.
import { choleskyFactor, choleskySolve, dot, leastBy } from '#numerics';

export interface Reading {
  slopes: number[];
  value: number;
}

/** An `outlier` contradicts the others. An `uncorroborated` reading says something that they cannot check. */
export type ReadingVerdict = 'used' | 'outlier' | 'uncorroborated';

export interface RobustFit {
  values: Float64Array;
  verdicts: ReadingVerdict[];
}

const MOST_DEVIATIONS = 3;
/** With this, the others predict a reading to within 2.6 of its own standard deviations, which bounds its pull. */
const MOST_LEVERAGE = 0.85;

/** Least squares on the readings that bear one another out. With none, every value is 0. */
export function robustFit(readings: readonly Reading[], size: number): RobustFit {
  const verdicts = readings.map((): ReadingVerdict => 'used');
  for (;;) {
    const used = [...readings.keys()].filter((index) => verdicts[index] === 'used');
    const { values, leverageOf } = solve(
      used.map((index) => readings[index]),
      size,
    );
    const checks = used.map((index) => {
      const { slopes, value } = readings[index];
      const leverage = leverageOf(slopes);
      return { index, leverage, deviations: Math.abs(value - dot(slopes, values)) / Math.sqrt(1 - leverage) };
    });
    const oddest = leastBy(checks, ({ deviations }) => -deviations);
    const loneliest = leastBy(checks, ({ leverage }) => -leverage);
    if (oddest && oddest.deviations > MOST_DEVIATIONS) verdicts[oddest.index] = 'outlier';
    else if (loneliest && loneliest.leverage > MOST_LEVERAGE) verdicts[loneliest.index] = 'uncorroborated';
    else return { values, verdicts };
  }
}

function solve(
  readings: readonly Reading[],
  size: number,
): { values: Float64Array; leverageOf: (slopes: number[]) => number } {
  const normal = new Float64Array(size * size);
  const projections = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    normal[row * size + row] = 1;
    for (const { slopes, value } of readings) {
      projections[row] += slopes[row] * value;
      for (let column = 0; column <= row; column++) normal[row * size + column] += slopes[row] * slopes[column];
    }
  }
  choleskyFactor(normal, size);
  return {
    values: choleskySolve(normal, projections),
    leverageOf: (slopes) => dot(slopes, choleskySolve(normal, Float64Array.from(slopes))),
  };
}
