// Butterworth band-pass. Each pole p of the low-pass prototype gives the two roots of s^2 - p B s + w0^2, where
// B = wHigh - wLow and w0^2 = wLow wHigh. The bilinear transform, with the edges pre-warped, takes them to z.
import { type Complex, absSquared, add, complex, mul, polar, scale, sqrt, sub } from '#numerics';

/** gain (1 - z^-2) / (1 + a1 z^-1 + a2 z^-2) */
interface Section {
  gain: number;
  a1: number;
  a2: number;
}

const ORDER = 5;

/** Starts as if the first sample had always stood, so that an offset does not look like a front. */
export function bandPass(samples: ArrayLike<number>, rateHz: number, lowHz: number, highHz: number): Float64Array {
  const filtered = Float64Array.from(samples).map((value) => value - samples[0]);
  const warp = (hz: number): number => Math.tan((Math.PI * hz) / rateHz);
  for (const { gain, a1, a2 } of sections(warp(lowHz), warp(highHz))) {
    let first = 0;
    let second = 0;
    for (let n = 0; n < filtered.length; n++) {
      const input = gain * filtered[n];
      filtered[n] = input + first;
      first = second - a1 * filtered[n];
      second = -input - a2 * filtered[n];
    }
  }
  return filtered;
}

function sections(low: number, high: number): Section[] {
  const width = high - low;
  // The analogue section is width s / (s^2 + damping s + square).
  const section = (damping: number, square: number): Section => {
    const a0 = 1 + damping + square;
    return { gain: width / a0, a1: (2 * square - 2) / a0, a2: (1 - damping + square) / a0 };
  };
  const withConjugate = (pole: Complex): Section => section(-2 * pole.re, absSquared(pole));
  // The order is odd, so the prototype has one real pole.
  const all = [section(width, low * high)];
  for (let pair = 1; 2 * pair < ORDER; pair++) {
    const half = scale(polar(1, Math.PI * (1 - pair / ORDER)), width / 2);
    const root = sqrt(sub(mul(half, half), complex(low * high)));
    all.push(withConjugate(add(half, root)), withConjugate(sub(half, root)));
  }
  return all;
}
