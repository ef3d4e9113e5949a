// Residuals are neither white nor independent: the sweep amplifies noise unevenly, and rows share their sensors.
// Each row is therefore replaced by what its own past and the rows before it fail to predict,
//   u_j[n] = (r_j[n] - sum of a r_i[n - lag]) / deviation_j[n],
// with the coefficients a and the deviations learnt from the residuals of the best fit.
import { choleskyFactor, choleskySolve } from '#numerics';
import type { Problem } from './problem.js';

const OWN_LAGS = 2;
/** Holds back the prediction, so that no part of the band is trusted far above the rest. */
const RIDGE = 0.02;
/** No model or recorder is better than this share of the voltage. */
const LEAST_DEVIATION_SHARE = 2e-5;
/** The variance may swell and fade over this many samples to each side. */
const ENVELOPE_SAMPLES = 8;
/** A state before the fault that is missed by more than this many deviations is let go. */
const STEADY_OUTLIER = 2;

interface RowFilter {
  /** Each predictor is the residual this many places earlier in the vector. */
  backs: number[];
  coefficients: Float64Array;
  /** By sample, one over the deviation. */
  weights: Float64Array;
}

export class Whitening {
  private constructor(
    private readonly rows: RowFilter[],
    private readonly steadyWeights: Float64Array,
    /** The number of samples that count. */
    readonly effectiveCount: number,
  ) {}

  /** `doubt` is the further variance of the law's rows. Without `predict`, the rows are only scaled. */
  static learn(problem: Problem, residual: Float64Array, doubt: Float64Array, predict: boolean): Whitening {
    const { idle, law, measured, peakVolts } = problem;
    const { count, inceptionS, travelS, band } = measured;
    const first = Math.max(OWN_LAGS, Math.floor((inceptionS - travelS) / band.stepS));
    const floor = (LEAST_DEVIATION_SHARE * peakVolts) ** 2;
    const rowCount = idle.length + law.equations.length;
    let effectiveCount = 0;
    const rows = Array.from({ length: rowCount }, (_, row): RowFilter => {
      const own = Array.from({ length: OWN_LAGS }, (__, lag) => lag + 1);
      const others = Array.from({ length: row }, (__, back) => [(back + 1) * count, (back + 1) * count + 1]).flat();
      const backs = predict ? [...own, ...others] : [];
      const start = row * count;
      const ownDoubt = row < idle.length ? new Float64Array(count) : doubt;
      const raw = varianceOf(
        residual.subarray(start, start + count),
        spread(
          ownDoubt,
          own.map(() => 1),
          own,
        ),
        first,
        floor,
      );
      const coefficients = regress(residual, start, backs, raw.shares);
      const lawBacks = backs.map((back) =>
        start - back + count > idle.length * count + OWN_LAGS - 1 ? back % count : -1,
      );
      const filter = { backs, coefficients, weights: new Float64Array(count).fill(1).fill(0, 0, first) };
      const left = new Float64Array(residual.length);
      applyRow(filter, residual, start, left);
      const innovations = left.subarray(start, start + count);
      const leftDoubt = spread(ownDoubt, coefficients, lawBacks);
      const { variance, shares, total } = varianceOf(innovations, leftDoubt, first, floor);
      const unbiased = (variance * total) / Math.max(total / 2, total - backs.length);
      const envelope = envelopeOf(innovations, shares, variance);
      for (let n = first; n < count; n++) filter.weights[n] = (unbiased * envelope[n] + leftDoubt[n]) ** -0.5;
      effectiveCount += total;
      return filter;
    });
    const steady = residual
      .subarray(rowCount * count)
      .map((miss) => (predict ? Math.min(1, STEADY_OUTLIER / Math.abs(miss)) : 1));
    return new Whitening(rows, steady, effectiveCount);
  }

  apply(vector: Float64Array): Float64Array {
    const white = new Float64Array(vector.length);
    this.rows.forEach((filter, row) => applyRow(filter, vector, row * filter.weights.length, white));
    const start = vector.length - this.steadyWeights.length;
    this.steadyWeights.forEach((weight, index) => (white[start + index] = weight * vector[start + index]));
    return white;
  }
}

function applyRow(
  { backs, coefficients, weights }: RowFilter,
  vector: Float64Array,
  start: number,
  out: Float64Array,
): void {
  for (let n = OWN_LAGS; n < weights.length; n++) {
    let value = vector[start + n];
    for (let at = 0; at < backs.length; at++) value -= coefficients[at] * vector[start + n - backs[at]];
    out[start + n] = value * weights[n];
  }
}

/** A doubt together with what the prediction brings in from doubtful samples. A lag of -1 brings in none. */
function spread(doubt: Float64Array, coefficients: ArrayLike<number>, lags: number[]): Float64Array {
  const total = doubt.slice();
  lags.forEach((lag, at) => {
    if (lag >= 0) for (let n = lag; n < doubt.length; n++) total[n] += coefficients[at] ** 2 * doubt[n - lag];
  });
  return total;
}

/** The variance of values that each have a further, known doubt, and the share by which each then counts. */
function varianceOf(
  values: Float64Array,
  doubt: Float64Array,
  first: number,
  floor: number,
): { variance: number; shares: Float64Array; total: number } {
  const shares = new Float64Array(values.length);
  let variance = floor * 1e4;
  let total = 0;
  for (let round = 0; round < 4; round++) {
    let squares = 0;
    total = 1e-9;
    for (let n = first; n < values.length; n++) {
      shares[n] = (variance / (variance + doubt[n])) ** 2;
      squares += shares[n] * values[n] ** 2;
      total += shares[n];
    }
    variance = Math.max(floor, squares / total);
  }
  return { variance, shares, total };
}

function regress(residual: Float64Array, start: number, backs: number[], shares: Float64Array): Float64Array {
  const size = backs.length;
  const normal = new Float64Array(size * size);
  const projections = new Float64Array(size);
  for (let n = OWN_LAGS; n < shares.length; n++) {
    for (let row = 0; row < size; row++) {
      const weighted = shares[n] * residual[start + n - backs[row]];
      projections[row] += weighted * residual[start + n];
      for (let column = 0; column <= row; column++)
        normal[row * size + column] += weighted * residual[start + n - backs[column]];
    }
  }
  for (let row = 0; row < size; row++) normal[row * size + row] *= 1 + RIDGE;
  return choleskyFactor(normal, size) ? choleskySolve(normal, projections) : projections.fill(0);
}

/** The local variance as a multiple of the whole row's, drawn towards 1. */
function envelopeOf(values: Float64Array, shares: Float64Array, variance: number): Float64Array {
  return values.map((_, n) => {
    let [squares, total] = [ENVELOPE_SAMPLES / 2, ENVELOPE_SAMPLES / 2];
    for (let at = Math.max(0, n - ENVELOPE_SAMPLES); at < Math.min(values.length, n + ENVELOPE_SAMPLES + 1); at++) {
      const weight = shares[at] * (1 - Math.abs(at - n) / (ENVELOPE_SAMPLES + 1));
      squares += (weight * values[at] ** 2) / variance;
      total += weight;
    }
    return squares / total;
  });
}
