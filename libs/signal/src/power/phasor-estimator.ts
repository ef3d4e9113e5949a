// x(n) = periodic + D r^n. Harmonics add nothing to the mean of a whole cycle, so the means m1 and m2 of two cycles
// that start d samples apart give r = (m2/m1)^(1/d) and D. The filter's response to D r^n is then taken off.
import { InputError } from '#domain';
import { type Complex, ZERO, add, mul, polar, scale, sub } from '#numerics';
import { CycleFilter } from './cycle-filter.js';

/**
 * A drop below this in half a cycle is a time constant under 2.6 ms at 50 Hz: noise or a transient, taken as a line.
 */
const MIN_DECAY_RATIO = 0.02;
const MAX_SHIFT_CYCLES = 0.5;

/**
 * The RMS phasor of samples `from` up to `to`, with its angle at sample 0 and a decaying offset removed.
 * It takes one cycle; the decay is measured on what there is beyond that, for which a fifth of a cycle is enough.
 */
export function estimatePhasor(
  samples: ArrayLike<number>,
  rateHz: number,
  frequencyHz: number,
  from: number,
  to: number,
): Complex {
  return new PhasorEstimator(rateHz / frequencyHz).estimate(samples, from, to);
}

/** Keeps the filter's weights between windows and channels. */
export class PhasorEstimator extends CycleFilter {
  constructor(readonly samplesPerCycle: number) {
    super(samplesPerCycle);
  }

  estimate(samples: ArrayLike<number>, from: number, to: number, order: 1 | 2 | 3 = 1): Complex {
    const spare = to - from - this.length;
    if (spare < 0 || from < 0 || to > samples.length) {
      throw new InputError(`samples ${from} to ${to} do not hold a whole cycle of ${this.length}`);
    }
    if (spare === 0) return this.phasor(samples, from, order);
    // One decay does not hold for long, so a long window is the mean of short ones.
    const shift = Math.min(spare, Math.ceil(MAX_SHIFT_CYCLES * this.length));
    const steps = Math.ceil((spare - shift) / this.length);
    let total = ZERO;
    for (let step = 0; step <= steps; step++) {
      const start = from + Math.round((step * (spare - shift)) / Math.max(1, steps));
      total = add(total, this.withoutOffset(samples, start, shift, order));
    }
    return scale(total, 1 / (steps + 1));
  }

  private withoutOffset(samples: ArrayLike<number>, from: number, shift: number, order: 1 | 2 | 3): Complex {
    const means = [this.mean(samples, from), this.mean(samples, from + shift)];
    const ratio = means[1] / means[0];
    const decays = ratio < 1 && ratio > MIN_DECAY_RATIO;
    const response = this.response(order, decays ? ratio ** (1 / shift) : undefined);
    const [first, last] = [from, from + shift].map((at, index) => {
      const size = decays ? means[index] / response.mean : (means[1] - means[0]) / shift;
      const turn = polar(size, (-2 * Math.PI * order * at) / this.samplesPerCycle);
      return sub(this.phasor(samples, at, order), mul(response.phasor, turn));
    });
    return scale(add(first, last), 1 / 2);
  }
}
