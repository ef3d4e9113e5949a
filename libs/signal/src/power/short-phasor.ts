// x(n) = a cos(w n) + b sin(w n), by least squares. With no harmonic or offset to reject, as after a relay's filter,
// a quarter of a cycle is enough.
import type { Complex } from '#numerics';

/**
 * The RMS phasor of samples `from` up to `to`, with its angle at sample 0, and the RMS of what it leaves unexplained.
 */
export function fitPhasor(
  samples: ArrayLike<number>,
  samplesPerCycle: number,
  from: number,
  to: number,
): { phasor: Complex; residual: number } {
  let [cc, cs, ss, xc, xs, xx] = [0, 0, 0, 0, 0, 0];
  for (let n = from; n < to; n++) {
    const angleRad = (2 * Math.PI * n) / samplesPerCycle;
    const [c, s, x] = [Math.cos(angleRad), Math.sin(angleRad), samples[n]];
    cc += c * c;
    cs += c * s;
    ss += s * s;
    xc += x * c;
    xs += x * s;
    xx += x * x;
  }
  const determinant = cc * ss - cs * cs;
  const [a, b] = [(xc * ss - xs * cs) / determinant, (xs * cc - xc * cs) / determinant];
  return {
    phasor: { re: a * Math.SQRT1_2, im: -b * Math.SQRT1_2 },
    residual: Math.sqrt(Math.max(0, xx - a * xc - b * xs) / (to - from)),
  };
}
