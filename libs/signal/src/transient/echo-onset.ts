// A station's capacitance reflects a step as two swings of opposite sign, and dispersion slows it. With f the
// first front as recorded, which holds the sensor's ringing and the recorder's filter, an echo is
//
//   h f(t - d) * (1 - k / (1 + s tauC)) * 1 / (1 + s tauD),   0 <= k <= 2.
//
// Its steepest point may thus be some samples off d. Every shape and delay is weighed by how well it fits.
//
// Constants with no derivation beside them are empirical: they suit simulated wavefronts. They have not been
// fitted to field records.
import { dot } from '#numerics';
import type { Echo } from './echoes.js';
import type { Front } from './first-front.js';
import { type Trace, whiteNoise } from './noise.js';

/** One shape that an echo may have, in `STEPS_PER_SAMPLE` steps to a sample. */
interface Shape {
  values: Float64Array;
  prior: number;
  /** At each shift: the sum of the squares of the fitted samples, less their best straight line. */
  squares: Float64Array;
}

/** What all the echoes of one front are compared with. */
interface Templates {
  width: number;
  shapes: Shape[];
  noise: number;
}

const STEPS_PER_SAMPLE = 4;
/** The usual Lanczos kernel. */
const LANCZOS_LOBES = 3;
/** These and the lags are in widths: half the first front's rise, and at least a sample. */
const BEFORE = 10;
const AFTER = 9;
const MAX_SHIFT = 4;
const SHIFTS = 2 * MAX_SHIFT * STEPS_PER_SAMPLE + 1;
const USUAL_SHIFT = 1.5;
const DISPERSION_LAGS = [0, 0.4, 1, 2];
const STATION_LAGS = [0.5, 0.8, 1.3, 2, 4];
const BACKSWINGS = [0.6, 1, 1.4, 1.7, 2];
/** No shape is exact: the least error of a sample, as a share of the echo's own RMS. */
const SHAPE_ERROR = 0.03;
/** The largest width that is fitted. A slower front is resolved by the recorder, and needs no fit. */
const WIDEST = 4;
const MIN_REVERSAL_PROBABILITY = 0.7;
/** Weights below e^-16, about 1e-7, are skipped. */
const MIN_LOG_WEIGHT = -16;

/** The same echoes, timed at their first swings where the trace shows them. Two swings of one echo become one. */
export function atOnsets(trace: Trace, first: Front, echoes: readonly Echo[]): Echo[] {
  const onset = Math.round(first.index);
  const templates = templatesOf(trace, onset, first.riseSamples);
  if (!templates) return [...echoes];
  const timed = echoes.map((echo) => atOnset(trace.subarray(onset), templates, echo));
  const isSwingOf = (echo: Echo, other: Echo): boolean =>
    Math.abs(other.delaySamples - echo.delaySamples) < 1 && Math.abs(other.height) > Math.abs(echo.height);
  return timed.filter((echo) => !timed.some((other) => isSwingOf(echo, other)));
}

/** @param trace From the first front's sample on. */
function atOnset(trace: Trace, { width, shapes, noise }: Templates, echo: Echo): Echo {
  const whole = Math.round(echo.delaySamples);
  if (whole <= (BEFORE + AFTER) * width || whole + AFTER * width > trace.length) return echo;
  const seen = detrended(Float64Array.from(trace.subarray(whole - BEFORE * width, whole + AFTER * width)));
  const seenSquares = dot(seen, seen);
  const fits = shapes.map((shape) => signedFits(shape, seen, width));
  const best = Math.max(...fits.map((values) => values.reduce((most, fit) => Math.max(most, Math.abs(fit)), 0)));
  // What the best shape leaves beyond the noise is another front, whose samples do not err independently.
  const variance = Math.max(
    noise ** 2 + (SHAPE_ERROR ** 2 * seenSquares) / seen.length,
    (seenSquares - best - noise ** 2 * seen.length) / 4,
  );

  let [total, moves, moveSquares, against] = [0, 0, 0, 0];
  for (let shift = 0; shift < SHIFTS; shift++) {
    const move = whole + width * (MAX_SHIFT - shift / STEPS_PER_SAMPLE) - echo.delaySamples;
    for (let k = 0; k < shapes.length; k++) {
      const logWeight = ((Math.abs(fits[k][shift]) - best) / variance - (move / (USUAL_SHIFT * width)) ** 2) / 2;
      if (logWeight < MIN_LOG_WEIGHT) continue;
      const weight = shapes[k].prior * Math.exp(logWeight);
      total += weight;
      moves += weight * move;
      moveSquares += weight * move * move;
      if (fits[k][shift] * echo.height < 0) against += weight;
    }
  }
  if (!(total > 0)) return echo;
  return {
    ...echo,
    delaySamples: echo.delaySamples + moves / total,
    uncertaintySamples: Math.sqrt(Math.max(0, moveSquares / total - (moves / total) ** 2)),
    turned: against / total > MIN_REVERSAL_PROBABILITY,
  };
}

/** At each shift, the sum of squares that the shape accounts for, with the sign of its height. */
function signedFits({ values, squares }: Shape, seen: Float64Array, width: number): Float64Array {
  const fits = new Float64Array(SHIFTS);
  for (let shift = 0; shift < SHIFTS; shift++) {
    let product = 0;
    for (let n = 0; n < seen.length; n++) product += seen[n] * values[shift * width + n * STEPS_PER_SAMPLE];
    fits[shift] = (product * Math.abs(product)) / squares[shift];
  }
  return fits;
}

function templatesOf(trace: Trace, onset: number, riseSamples: number): Templates | undefined {
  const width = Math.max(1, Math.round(riseSamples / 2 - 0.5));
  const from = onset - (BEFORE + MAX_SHIFT) * width;
  const count = (BEFORE + AFTER + 2 * MAX_SHIFT) * width;
  if (width > WIDEST || from < LANCZOS_LOBES || from + count + LANCZOS_LOBES > trace.length) return undefined;
  const shapes = shapesOf(upsampled(trace, from, count), width * STEPS_PER_SAMPLE).map(({ shape, prior }) => ({
    values: shape,
    prior,
    squares: squaresOf(shape, width),
  }));
  return { width, shapes, noise: whiteNoise(trace, from) };
}

function squaresOf(shape: Float64Array, width: number): Float64Array {
  const count = (BEFORE + AFTER) * width;
  return new Float64Array(SHIFTS).map((_, shift) => {
    let [total, moment, squares] = [0, 0, 0];
    for (let n = 0; n < count; n++) {
      const value = shape[shift * width + n * STEPS_PER_SAMPLE];
      total += value;
      moment += (n - (count - 1) / 2) * value;
      squares += value * value;
    }
    return squares - total ** 2 / count - (12 * moment ** 2) / (count ** 3 - count);
  });
}

/**
 * A plain copy of the front is as likely as all the stations' shapes together, and little dispersion likelier than
 * much.
 */
function shapesOf(front: Float64Array, stepsPerWidth: number): { shape: Float64Array; prior: number }[] {
  return DISPERSION_LAGS.flatMap((dispersionLag, rank) => {
    const plainPrior = 2 ** -rank;
    const prior = plainPrior / (STATION_LAGS.length * BACKSWINGS.length);
    const slowed = lowPassed(front, dispersionLag * stepsPerWidth);
    const swung = STATION_LAGS.flatMap((stationLag) => {
      const back = lowPassed(slowed, stationLag * stepsPerWidth);
      return BACKSWINGS.map((backswing) => ({ shape: slowed.map((value, n) => value - backswing * back[n]), prior }));
    });
    return [{ shape: slowed, prior: plainPrior }, ...swung];
  });
}

/** Through 1 / (1 + s lag), by the trapezoidal rule. */
function lowPassed(values: Float64Array, lag: number): Float64Array {
  if (lag === 0) return values;
  const output = values.slice();
  for (let n = 1; n < values.length; n++)
    output[n] = ((2 * lag - 1) * output[n - 1] + values[n] + values[n - 1]) / (2 * lag + 1);
  return output;
}

/** `count` samples from `from` on, with the points between them. */
function upsampled(trace: Trace, from: number, count: number): Float64Array {
  const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
  return new Float64Array(count * STEPS_PER_SAMPLE).map((_, step) => {
    const at = from + step / STEPS_PER_SAMPLE;
    let [total, weights] = [0, 0];
    for (let n = Math.floor(at) - LANCZOS_LOBES + 1; n <= at + LANCZOS_LOBES; n++) {
      const weight = sinc(at - n) * sinc((at - n) / LANCZOS_LOBES);
      total += weight * trace[n];
      weights += weight;
    }
    return total / weights;
  });
}

/** Takes the best straight line out, in place. */
function detrended(values: Float64Array): Float64Array {
  const { length } = values;
  const middle = (length - 1) / 2;
  let [level, slope] = [0, 0];
  for (let n = 0; n < length; n++) {
    level += values[n] / length;
    slope += (12 * (n - middle) * values[n]) / (length ** 3 - length);
  }
  for (let n = 0; n < length; n++) values[n] -= level + slope * (n - middle);
  return values;
}
