// The prior of the model's parameters z adds (z - m)' P (z - m) to the cost. Unless they were learnt, m = 0 and P is
// diagonal. Two things make it other than normal, and both are settled by iteration:
//   a parameter beyond one of its bounds is pulled back by a stiff spring;
//   a scale group has the precision w = (nu + gamma) / (nu + sum of z^2), where gamma counts those of its parameters
//   that the record determines. That is a Student's t prior with nu degrees of freedom.
import { type ParameterEstimate, groupBy } from '#domain';
import type { Parameter } from '#network/wideband';
import { choleskyFactor, choleskySolve, clamp, sum } from '#numerics';

/**
 * Residuals whitened by their own statistics claim about this many times the information that they hold, as found on
 * simulated faults. The cost keeps their units, so the prior is multiplied by it.
 */
export const DATA_TEMPERATURE = 2;
/** The fewest that leave the variance finite. */
const DEGREES_OF_FREEDOM = 3;
/** A bound gives way by about a thirtieth of a standard deviation. */
const BOUND_PRECISION = 1000;

/** The part of the prior that follows the solution. */
export interface PriorState {
  /** By parameter: w, and the bound that holds it, if any. */
  scales: number[];
  bounds: (number | undefined)[];
  /** What the scales cost under their own prior. */
  penalty: number;
}

export class ModelPrior {
  readonly mean: Float64Array;
  private readonly groups: number[][];
  /** By parameter: the entries of its row of P. */
  private readonly rows: [column: number, precision: number][][];

  constructor(
    private readonly parameters: readonly Parameter[],
    learnt?: ParameterEstimate,
  ) {
    this.mean = new Float64Array(parameters.length);
    this.rows = parameters.map((_, index) => [[index, 1]]);
    const taught = learnt ? this.take(learnt) : [];
    const grouped = [...parameters.keys()].filter((index) => parameters[index].scaleGroup && !taught.includes(index));
    this.groups = [...groupBy(grouped, (index) => parameters[index].scaleGroup).values()];
  }

  get start(): PriorState {
    return { scales: this.parameters.map(() => 1), bounds: this.boundsAt(this.mean), penalty: 0 };
  }

  boundsAt(values: Float64Array): PriorState['bounds'] {
    return this.parameters.map(({ bounds, sigma }, index) => {
      const nearest = bounds && clamp(values[index], bounds[0] / sigma, bounds[1] / sigma);
      return nearest === values[index] ? undefined : nearest;
    });
  }

  /** `varianceOf` gives a parameter's diagonal entry in the inverse of the normal matrix. */
  rescaled(state: PriorState, values: Float64Array, varianceOf: (parameter: number) => number): PriorState {
    const scales = state.scales.slice();
    let penalty = 0;
    for (const group of this.groups) {
      const determined = sum(group.map((index) => 1 - DATA_TEMPERATURE * state.scales[index] * varianceOf(index)));
      const scale = (DEGREES_OF_FREEDOM + determined) / (DEGREES_OF_FREEDOM + sum(group.map((at) => values[at] ** 2)));
      for (const index of group) scales[index] = scale;
      penalty += DEGREES_OF_FREEDOM * (scale - 1) - (DEGREES_OF_FREEDOM + determined) * Math.log(scale);
    }
    return { ...state, scales, penalty: DATA_TEMPERATURE * penalty };
  }

  /** Hands over each entry of P and of P (z - m), and returns the cost. */
  quadratic(
    { scales, bounds, penalty }: PriorState,
    values: Float64Array,
    add: (row: number, column: number, precision: number, pull: number) => void,
  ): number {
    let cost = penalty;
    this.rows.forEach((entries, row) => {
      for (const [column, entry] of entries) {
        const precision = DATA_TEMPERATURE * scales[row] * entry;
        const pull = precision * (values[column] - this.mean[column]);
        add(row, column, precision, pull);
        cost += pull * (values[row] - this.mean[row]);
      }
      const bound = bounds[row];
      if (bound === undefined) return;
      add(row, row, BOUND_PRECISION, BOUND_PRECISION * (values[row] - bound));
      cost += BOUND_PRECISION * (values[row] - bound) ** 2;
    });
    return cost;
  }

  /** The prior chi-square of a solution. */
  chiSquare(state: PriorState, values: Float64Array): number {
    return this.quadratic({ ...state, bounds: [], penalty: 0 }, values, () => {}) / DATA_TEMPERATURE;
  }

  /** Puts what was learnt in the place of the default, and returns the parameters that it covers. */
  private take({ names, means, covariance }: ParameterEstimate): number[] {
    const known = this.parameters
      .map(({ name, sigma }, index) => ({ index, sigma, at: names.indexOf(name) }))
      .filter(({ at }) => at >= 0);
    const factor = Float64Array.from(
      known.flatMap((a) => known.map((b) => covariance[a.at][b.at] / (a.sigma * b.sigma))),
    );
    if (!choleskyFactor(factor, known.length)) throw new RangeError('the learnt covariance is not positive definite');
    known.forEach(({ index, sigma, at }, row) => {
      const precisions = choleskySolve(factor, new Float64Array(known.length).with(row, 1));
      this.mean[index] = means[at] / sigma;
      this.rows[index] = known.map((other, column) => [other.index, precisions[column]]);
    });
    return known.map(({ index }) => index);
  }
}
