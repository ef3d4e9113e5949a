import FFT from 'fft.js';
import { LimitError } from '#domain';
import { type Complex, complex, exp, mul, scale } from '#numerics';
import type { Trace } from '../sensors/probe.js';

// x(t) = exp(sigma t) / T * sum over k of X(sigma + j 2 pi k / T) exp(j 2 pi k t / T): the damping sigma keeps what
// comes after the period T from wrapping round into it.

/** sigma T, so that a thousandth wraps round. */
const DAMPING = 7;
/** The end of the period is left unused, as errors grow with exp(sigma t). */
const PADDING = 1.3;
/** A Gaussian blur this many steps wide takes the spectrum to nothing at its edge. */
const BLUR_STEPS = 0.9;
/** The trace begins this many steps before time zero, to hold the front edge of that blur. */
const LEAD_STEPS = 8;
const MAX_POINTS = 2 ** 20;

/** Turns Laplace transforms, given on a line of complex frequencies, into functions of time. */
export class InverseLaplace {
  readonly frequencies: Complex[];
  private readonly fft: FFT;
  private readonly sigma: number;

  constructor(
    durationS: number,
    private readonly stepS: number,
  ) {
    const size = 2 ** Math.ceil(Math.log2(PADDING * (durationS / stepS + 2 * LEAD_STEPS)));
    if (size > MAX_POINTS) throw new LimitError(`a burst of ${durationS} s is too long to simulate at this rate`);
    const periodS = size * stepS;
    this.fft = new FFT(size);
    this.sigma = DAMPING / periodS;
    this.frequencies = Array.from({ length: size / 2 }, (_, k) => complex(this.sigma, (2 * Math.PI * k) / periodS));
  }

  trace(transformAt: (index: number) => Complex): Trace {
    const { fft, stepS, sigma } = this;
    const spectrum = new Float64Array(2 * fft.size);
    this.frequencies.forEach((s, index) => {
      const blur = exp(scale(mul(s, s), (BLUR_STEPS * stepS) ** 2 / 2));
      const { re, im } = mul(mul(transformAt(index), blur), exp(scale(s, -LEAD_STEPS * stepS)));
      spectrum[2 * index] = re;
      spectrum[2 * index + 1] = im;
    });
    fft.completeSpectrum(spectrum);
    const damped = new Float64Array(spectrum.length);
    fft.inverseTransform(damped, spectrum);
    const values = new Float64Array(fft.size).map((_, k) => (damped[2 * k] * Math.exp(sigma * k * stepS)) / stepS);
    return { startS: -LEAD_STEPS * stepS, stepS, values };
  }
}
