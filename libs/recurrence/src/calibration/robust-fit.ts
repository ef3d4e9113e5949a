// Each observation is y = a . x + noise, in units of its own standard deviation, and each x has a unit normal prior:
//   x = (I + A'A)^-1 A'y,   leverage h = a' (I + A'A)^-1 a.
// The studentised residual (y - a . x) / sqrt(1 - h) tests one observation against the prediction of the others.
import { choleskyFactor, choleskySolve, dot, leastBy } from '#numerics';

export interface Observation {
  slopes: number[];
  value: number;
}

/** An `outlier` contradicts the others. An `uncorroborated` observation says something that they cannot check. */
export type ObservationStatus = 'used' | 'outlier' | 'uncorroborated';

export interface RobustFit {
  values: Float64Array;
  statuses: ObservationStatus[];
}

/** The usual three-sigma rule. */
const MAX_DEVIATIONS = 3;
/** At this leverage the others predict an observation to 1 / sqrt(1 - h) = 2.6 of its standard deviations. */
const MAX_LEVERAGE = 0.85;

/** Least squares on the observations that agree with one another. With none, every value is 0. */
export function robustFit(observations: readonly Observation[], size: number, maxLeverage = MAX_LEVERAGE): RobustFit {
  const statuses = observations.map((): ObservationStatus => 'used');
  for (;;) {
    const used = [...observations.keys()].filter((index) => statuses[index] === 'used');
    const { values, leverageOf } = solve(
      used.map((index) => observations[index]),
      size,
    );
    const checks = used.map((index) => {
      const { slopes, value } = observations[index];
      const leverage = leverageOf(slopes);
      return { index, leverage, deviations: Math.abs(value - dot(slopes, values)) / Math.sqrt(1 - leverage) };
    });
    const largestResidual = leastBy(checks, ({ deviations }) => -deviations);
    const largestLeverage = leastBy(checks, ({ leverage }) => -leverage);
    if (largestResidual && largestResidual.deviations > MAX_DEVIATIONS) statuses[largestResidual.index] = 'outlier';
    else if (largestLeverage && largestLeverage.leverage > maxLeverage)
      statuses[largestLeverage.index] = 'uncorroborated';
    else return { values, statuses };
  }
}

function solve(
  observations: readonly Observation[],
  size: number,
): { values: Float64Array; leverageOf: (slopes: number[]) => number } {
  const normal = new Float64Array(size * size);
  const projections = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    normal[row * size + row] = 1;
    for (const { slopes, value } of observations) {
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
