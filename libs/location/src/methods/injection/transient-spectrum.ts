// A window that is moved by a whole period T sees the same steady-state waveform, whatever its harmonics:
//
//   X_k(f) = sum over n of w(n - n_k) x(n) exp(-j 2 pi f (n - n_k) / rate),   n_k = n_0 + k T
//
// T need not be a whole number of samples. The pulse's own spectrum is X_0 less a polynomial in k through the other
// X_k, which follows a drift of amplitude or frequency. Their scatter about it is the noise at that frequency.
import { type Complex, absSquared, complex, dot, leastBy, leastSquares, median, mul, polar, sub, sum } from '#numerics';
import { sinusoids } from '#signal';

/** In samples, none of them whole. */
export interface Frame {
  start: number;
  length: number;
  taper: number;
  period: number;
}

export interface NoisySpectrum {
  values: Complex[];
  /** Of the real part, and equally of the imaginary. */
  variances: number[];
}

interface Cycle {
  k: number;
  values: Complex[];
}

/** Farther cycles have drifted too much to help. Two are the fewest that show their own scatter. */
const MOST_CYCLES = 8;
export const LEAST_CYCLES = 2;

/** Stretches just before the pulse and after its response, as fractions of the frame's length. */
const QUIET = [
  { from: -0.25, length: 0.25 },
  { from: 0.75, length: 0.25 },
];
/** Four standard deviations, which noise alone hardly reaches. */
const CHANCE_VARIANCES = 16;

/** The spectrum of what the frame holds beyond the steady-state waveform. Undefined without sound cycles to compare. */
export function transientSpectrum(
  samples: Float32Array,
  frame: Frame,
  stepsRad: readonly number[],
): NoisySpectrum | undefined {
  const waves = stepsRad.map((stepRad) => sinusoids(stepRad, 0, Math.floor(frame.length)));
  // The disturbance that asked for the pulse, or the trip that follows it, spoils one side only.
  const bySides = (part: Frame): (NoisySpectrum | undefined)[] => {
    const cycleAt = (k: number): Cycle[] => {
      const start = part.start + k * part.period;
      const windowed = windowAt(samples, { ...part, start });
      if (!windowed) return [];
      const values = waves.map(([cosine, sine], bin) =>
        mul(complex(dot(windowed, cosine), -dot(windowed, sine)), polar(1, stepsRad[bin] * (start - Math.ceil(start)))),
      );
      return [{ k, values }];
    };
    const side = (sign: number): Cycle[] =>
      Array.from({ length: MOST_CYCLES }, (_, k) => cycleAt(sign * (k + 1))).flat();
    const [[own], before, after] = [cycleAt(0), side(-1), side(1)];
    const around = [...before, ...after].toSorted((a, b) => Math.abs(a.k) - Math.abs(b.k)).slice(0, MOST_CYCLES);
    return [around, before, after].map((cycles) =>
      own && cycles.length >= LEAST_CYCLES ? subtract(own, cycles) : undefined,
    );
  };
  const quiet = QUIET.map(({ from, length }) =>
    bySides({ ...frame, start: frame.start + from * frame.length, length: length * frame.length }),
  );
  const spectra = bySides(frame).flatMap((spectrum, side) =>
    spectrum
      ? withLeftovers(
          spectrum,
          quiet.flatMap((sides) => sides[side] ?? []),
        )
      : [],
  );
  return leastBy(spectra, ({ variances }) => sum(variances.map(Math.log)));
}

/** The other cycles may agree and yet differ from the pulse's cycle. That leaves a residual outside the pulse itself. */
function withLeftovers({ values, variances }: NoisySpectrum, leftovers: readonly NoisySpectrum[]): NoisySpectrum {
  const excess = (bin: number): number =>
    sum(leftovers.map((left) => Math.max(0, absSquared(left.values[bin]) - CHANCE_VARIANCES * left.variances[bin])));
  return { values, variances: variances.map((variance, bin) => variance + excess(bin) / QUIET[0].length ** 2) };
}

function windowAt(samples: Float32Array, { start, length, taper }: Frame): Float64Array | undefined {
  const [first, count] = [Math.ceil(start), Math.floor(length)];
  if (first < 0 || first + count > samples.length) return undefined;
  const windowed = new Float64Array(count).map((_, n) => {
    const inside = Math.min(first + n - start, start + count - first - n, taper);
    return samples[first + n] * Math.sin((Math.PI / 2) * (inside / taper)) ** 2;
  });
  return windowed.some(Number.isNaN) ? undefined : windowed;
}

function subtract(own: Cycle, cycles: readonly Cycle[]): NoisySpectrum {
  const terms = Math.min(3, Math.ceil(cycles.length / 2));
  const powers = Array.from({ length: terms }, (_, power) => cycles.map(({ k }) => k ** power));
  const fitted = (values: number[]): { atZero: number; squares: number } => {
    const coefficients = leastSquares(powers, values)?.coefficients ?? [NaN];
    const left = values.map((value, at) => value - sum(powers.map((column, p) => coefficients[p] * column[at])));
    return { atZero: coefficients[0], squares: dot(left, left) };
  };
  const leverage = sum(cycles.map((one) => fitted(cycles.map((other) => Number(one === other))).atZero ** 2));
  const bins = own.values.map((value, bin) => {
    const [re, im] = (['re', 'im'] as const).map((part) => fitted(cycles.map(({ values }) => values[bin][part])));
    const scatter = (re.squares + im.squares) / (2 * (cycles.length - terms));
    return { value: sub(value, complex(re.atZero, im.atZero)), variance: scatter * (1 + leverage) };
  });
  // A few cycles can agree by chance, so no frequency is taken to be quieter than most, or than single precision.
  const rounding = 1e-14 * Math.max(...own.values.map(absSquared));
  const floor = Math.max(median(bins.map(({ variance }) => variance)), rounding);
  return { values: bins.map(({ value }) => value), variances: bins.map(({ variance }) => Math.max(variance, floor)) };
}
