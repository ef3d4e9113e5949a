// Aboshady's two inception detectors. Each searches samples `from` up to `to` for the first disturbed one,
// and learns its threshold from the undisturbed samples before `from`.
//   second rate of change:    SRC(n) = | |x(n) - x(n-1)| - |x(n-1) - x(n-2)| |
//   time-domain subtraction:  D(n) = x(n) - x(n - one cycle)

const NOISE_SAMPLES = 256;
const MIN_NOISE_SAMPLES = 3;
/** Empirical, and high because SRC has heavier tails than a normal distribution and one sample decides. */
const SECOND_RATE_SIGMAS = 7;
/** Normal noise exceeds this once in 150,000 samples, and two samples in a row must exceed it. */
const SUBTRACTION_SIGMAS = 4.5;
/** Empirical: the level down to which a gradual start is followed back. */
const ONSET_SIGMAS = 1.5;
/** Stands in for the noise of a simulation that has none, as a share of the largest value found. */
const NOISE_FLOOR = 5e-4;

/** Sharp on a step, and blind to a fault that starts at a voltage zero. */
export function inceptionBySecondRate(samples: ArrayLike<number>, from: number, to: number): number | undefined {
  const secondRate = (n: number): number =>
    Math.abs(Math.abs(samples[n] - samples[n - 1]) - Math.abs(samples[n - 1] - samples[n - 2]));
  const start = Math.max(from, 2 + MIN_NOISE_SAMPLES);
  const threshold = SECOND_RATE_SIGMAS * noiseOf(secondRate, 2, start, to);
  for (let n = start; n < to; n++) if (secondRate(n) > threshold) return n;
  return undefined;
}

/** Also finds a gradual start, by following the difference back to where it leaves the noise. */
export function inceptionBySubtraction(
  samples: ArrayLike<number>,
  samplesPerCycle: number,
  from: number,
  to: number,
): number | undefined {
  const whole = Math.floor(samplesPerCycle);
  const part = samplesPerCycle - whole;
  const difference = (n: number): number =>
    samples[n] - (1 - part) * samples[n - whole] - part * samples[n - whole - 1];
  const start = Math.max(from, whole + 1 + MIN_NOISE_SAMPLES);
  const noise = noiseOf(difference, whole + 1, start, to);
  const exceeds = (n: number): boolean => Math.abs(difference(n)) > SUBTRACTION_SIGMAS * noise;
  for (let n = start; n < to - 1; n++) {
    if (!exceeds(n) || !exceeds(n + 1)) continue;
    const sign = Math.sign(difference(n));
    const onSlope = (k: number): boolean => sign * difference(k) > ONSET_SIGMAS * noise;
    // A step has no gradual start: a raised sample before it is noise.
    if (!onSlope(n - 2) && sign * difference(n) > 3 * SUBTRACTION_SIGMAS * noise) return n;
    while (n > start && onSlope(n - 1)) n--;
    return n;
  }
  return undefined;
}

function noiseOf(measure: (n: number) => number, earliest: number, from: number, to: number): number {
  let squares = 0;
  let count = 0;
  for (let n = Math.max(earliest, from - NOISE_SAMPLES); n < from; n++, count++) squares += measure(n) ** 2;
  let peak = 0;
  for (let n = from; n < to; n++) if (Math.abs(measure(n)) > peak) peak = Math.abs(measure(n));
  // Few samples may understate the noise.
  return Math.max(Math.sqrt(squares / count) * (1 + 4 / count), NOISE_FLOOR * peak);
}
