// Fits x(t) = offset + sum over h of Re(X_h exp(j h w t)) to several channels that share one frequency w.
// The X_h are linear; w follows by Gauss-Newton, with t = 0 at sample 0.
import { type Complex, choleskyFactor, choleskySolve, clamp, complex, dot, polar } from '#numerics';

export interface SteadyChannel {
  offset: number;
  /** Peak phasors, one for each of `orders`. */
  peaks: Complex[];
  /** The standard deviation of what the fit leaves. */
  noise: number;
}

export interface SteadyState {
  frequencyHz: number;
  /** The fundamental first. */
  orders: number[];
  channels: SteadyChannel[];
}

/** The fundamental, the second harmonic of inrush, and the odd harmonics that loads commonly draw. */
const ORDERS = [1, 2, 3, 5, 7, 9, 11, 13];
/** Keeps each harmonic clear of the Nyquist frequency, at 0.5. */
const HIGHEST_FRACTION_OF_RATE = 0.45;
/** Wider than the frequency range in which a grid stays in service. */
const MAX_OFF_NOMINAL = 0.1;
const ROUGH_SAMPLES_PER_CYCLE = 32;
const MAX_STEPS = 6;
/** An error of this size shifts the phase by about a milliradian in a second. */
const TOLERANCE_HZ = 2e-4;

/** Fits samples `from` up to `to`. Undefined when they are too few: it takes a little over one cycle. */
export function fitSteadyState(
  channels: readonly (Float32Array | Float64Array)[],
  rateHz: number,
  nominalHz: number,
  from: number,
  to: number,
): SteadyState | undefined {
  if (from < 0 || to - from < (1.05 * rateHz) / nominalHz) return undefined;
  const orders = ORDERS.filter((order) => order * nominalHz < HIGHEST_FRACTION_OF_RATE * rateHz);
  const windows = channels.map((samples) => new Float64Array(samples.subarray(from, to)));
  let frequencyHz = roughFrequencyHz(windows, rateHz, nominalHz);
  for (let step = 1; ; step++) {
    const basis = harmonicBasis(orders, (2 * Math.PI * frequencyHz) / rateHz, from, to);
    const fits = basis && windows.map((window) => fitChannel(basis, window));
    if (!fits) return undefined;
    const changeHz = (frequencyStep(basis, fits) * rateHz) / (2 * Math.PI);
    if (!(Math.abs(changeHz) > TOLERANCE_HZ) || step === MAX_STEPS) {
      return { frequencyHz, orders, channels: fits.map((fit) => describe(fit, orders)) };
    }
    frequencyHz = clamp(frequencyHz + changeHz, nominalHz * (1 - MAX_OFF_NOMINAL), nominalHz * (1 + MAX_OFF_NOMINAL));
  }
}

/** The same fit on sums of neighbouring samples, which keep the frequency and cost far less. */
function roughFrequencyHz(windows: readonly Float64Array[], rateHz: number, nominalHz: number): number {
  const summed = Math.floor(rateHz / nominalHz / ROUGH_SAMPLES_PER_CYCLE);
  if (summed < 2 || windows.length === 0) return nominalHz;
  const count = Math.floor(windows[0].length / summed);
  const sums = windows.map((window) => {
    const values = new Float64Array(count);
    for (let n = 0; n < count * summed; n++) values[Math.floor(n / summed)] += window[n];
    return values;
  });
  return fitSteadyState(sums, rateHz / summed, nominalHz, 0, count)?.frequencyHz ?? nominalHz;
}

/** Columns are the constant, then cosine and sine of each order. */
interface Basis {
  columns: Float64Array[];
  factor: Float64Array;
}

interface ChannelFit {
  coefficients: Float64Array;
  window: Float64Array;
  variance: number;
}

function harmonicBasis(orders: number[], stepRad: number, from: number, to: number): Basis | undefined {
  const columns: Float64Array[] = [new Float64Array(to - from).fill(1)];
  for (const order of orders) columns.push(...sinusoids(order * stepRad, from, to - from));
  // Products of the columns sum in closed form: the sum over n of exp(j m w n) is a geometric series.
  const series = (multiple: number): Complex => {
    const half = (multiple * stepRad) / 2;
    return polar(multiple === 0 ? to - from : Math.sin(half * (to - from)) / Math.sin(half), half * (from + to - 1));
  };
  const orderOf = (index: number): number => (index === 0 ? 0 : orders[(index - 1) >> 1]);
  const isSine = (index: number): boolean => index > 0 && index % 2 === 0;
  const size = columns.length;
  const factor = new Float64Array(size * size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const [apart, together] = [series(orderOf(row) - orderOf(column)), series(orderOf(row) + orderOf(column))];
      const sign = isSine(column) ? -1 : 1;
      const twice = isSine(row) === isSine(column) ? apart.re + sign * together.re : together.im + sign * apart.im;
      factor[row * size + column] = twice / 2;
    }
  }
  return choleskyFactor(factor, size) ? { columns, factor } : undefined;
}

/** Cosine and sine of `stepRad * n` for `count` samples from n = `from`. */
export function sinusoids(stepRad: number, from: number, count: number): [Float64Array, Float64Array] {
  const cosine = new Float64Array(count);
  const sine = new Float64Array(count);
  const turnRe = Math.cos(stepRad);
  const turnIm = Math.sin(stepRad);
  let re = Math.cos(stepRad * from);
  let im = Math.sin(stepRad * from);
  for (let n = 0; n < count; n++) {
    cosine[n] = re;
    sine[n] = im;
    const nextRe = re * turnRe - im * turnIm;
    im = re * turnIm + im * turnRe;
    re = nextRe;
  }
  return [cosine, sine];
}

function project(basis: Basis, values: Float64Array): Float64Array {
  return Float64Array.from(basis.columns, (column) => dot(column, values));
}

function fitChannel(basis: Basis, window: Float64Array): ChannelFit {
  const projections = project(basis, window);
  const coefficients = choleskySolve(basis.factor, projections.slice());
  const energy = dot(window, window);
  // The floor is the rounding error of the subtraction.
  const left = Math.max(energy - dot(coefficients, projections), 1e-13 * energy);
  return { coefficients, window, variance: left / Math.max(1, window.length - coefficients.length) };
}

/** The Gauss-Newton change of w in radians a sample, with each channel weighted by its own noise. */
function frequencyStep(basis: Basis, fits: ChannelFit[]): number {
  const [, cosine, sine] = basis.columns;
  const ramps = [cosine, sine].map((wave) => rampOf(wave));
  const [rampCosine, rampSine] = ramps.map((ramp) => withoutBasis(basis, ramp));
  const [cc, cs, ss] = [dot(rampCosine, rampCosine), dot(rampCosine, rampSine), dot(rampSine, rampSine)];
  let gradient = 0;
  let curvature = 0;
  for (const { coefficients, window, variance } of fits) {
    if (!(variance > 0)) continue;
    const [, a, b] = coefficients;
    gradient += (b * dot(rampCosine, window) - a * dot(rampSine, window)) / variance;
    curvature += (b * b * cc - 2 * a * b * cs + a * a * ss) / variance;
  }
  return gradient / curvature;
}

function withoutBasis(basis: Basis, values: Float64Array): Float64Array {
  const coefficients = choleskySolve(basis.factor, project(basis, values));
  basis.columns.forEach((column, index) => {
    for (let n = 0; n < values.length; n++) values[n] -= coefficients[index] * column[n];
  });
  return values;
}

function rampOf(wave: Float64Array): Float64Array {
  const ramp = new Float64Array(wave.length);
  for (let n = 0; n < wave.length; n++) ramp[n] = wave[n] * (n - wave.length / 2);
  return ramp;
}

function describe({ coefficients, variance }: ChannelFit, orders: number[]): SteadyChannel {
  const peaks = orders.map((_, index) => complex(coefficients[2 * index + 1], -coefficients[2 * index + 2]));
  return { offset: coefficients[0], peaks, noise: Math.sqrt(variance) };
}
