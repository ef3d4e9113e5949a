// Least squares of x(n) = mean + sum over h = 1..3 of sqrt2 Re(X_h exp(j h w n)) on one cycle of samples.
// This is the Fourier filter when a cycle is a whole number of samples, and stays exact when it is not.
import { InputError } from '#domain';
import { type Complex, choleskyFactor, choleskySolve, complex, dot, mul, polar } from '#numerics';
import { sinusoids } from '../steady-state.js';

const ORDERS = [1, 2, 3];
/** As many as there are unknowns: the mean, and two for each order. */
const MIN_SAMPLES = 7;

export class CycleFilter {
  /** How many samples one window takes. */
  readonly length: number;
  private readonly stepRad: number;
  private readonly columns: Float64Array[];
  private readonly factor: Float64Array;
  private readonly weights: Float64Array[] = [];

  constructor(samplesPerCycle: number) {
    if (!(samplesPerCycle >= MIN_SAMPLES)) {
      throw new InputError(`a phasor needs ${MIN_SAMPLES} samples a cycle, not ${samplesPerCycle.toFixed(1)}`);
    }
    this.length = Math.round(samplesPerCycle);
    this.stepRad = (2 * Math.PI) / samplesPerCycle;
    const waves = ORDERS.flatMap((order) => sinusoids(order * this.stepRad, 0, this.length));
    const columns = [new Float64Array(this.length).fill(1), ...waves];
    this.columns = columns;
    this.factor = Float64Array.from(columns.flatMap((row) => columns.map((column) => dot(row, column))));
    choleskyFactor(this.factor, columns.length);
  }

  /** The mean of the cycle that starts at `from`. */
  mean(samples: ArrayLike<number>, from: number): number {
    const weights = this.row(0);
    let total = 0;
    for (let n = 0; n < weights.length; n++) total += weights[n] * samples[from + n];
    return total;
  }

  /** The RMS phasor of the cycle that starts at `from`, with its angle at sample 0. */
  phasor(samples: ArrayLike<number>, from: number, order: 1 | 2 | 3 = 1): Complex {
    const [cosines, sines] = [this.row(2 * order - 1), this.row(2 * order)];
    let re = 0;
    let im = 0;
    for (let n = 0; n < cosines.length; n++) {
      const sample = samples[from + n];
      re += cosines[n] * sample;
      im -= sines[n] * sample;
    }
    return mul(complex(re, im), polar(Math.SQRT1_2, -order * this.stepRad * from));
  }

  /** The phasor of x(n) = ratio^n, or of x(n) = n when there is no ratio, and the mean of that cycle. */
  protected response(order: 1 | 2 | 3, ratio?: number): { phasor: Complex; mean: number } {
    const [means, cosines, sines] = [this.row(0), this.row(2 * order - 1), this.row(2 * order)];
    const [factor, term] = ratio === undefined ? [1, 1] : [ratio, 0];
    let mean = 0;
    let re = 0;
    let im = 0;
    for (let n = 0, value = 1 - term; n < means.length; n++, value = value * factor + term) {
      mean += means[n] * value;
      re += cosines[n] * value;
      im -= sines[n] * value;
    }
    return { phasor: complex(Math.SQRT1_2 * re, Math.SQRT1_2 * im), mean };
  }

  private row(index: number): Float64Array {
    return (this.weights[index] ??= this.weightsOf(index));
  }

  private weightsOf(row: number): Float64Array {
    const unit = Float64Array.from(this.columns, (_, index) => Number(index === row));
    const shares = choleskySolve(this.factor, unit);
    const weights = new Float64Array(this.length);
    this.columns.forEach((column, index) => {
      for (let n = 0; n < weights.length; n++) weights[n] += shares[index] * column[n];
    });
    return weights;
  }
}
