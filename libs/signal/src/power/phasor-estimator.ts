// x(n) = periodic + D r^n. Harmonics add nothing to the mean of a whole cycle, so the means m1 and m2 of two cycles
// that start d samples apart give r = (m2/m1)^(1/d) and D. The filter's response to D r^n is then taken off.
import { InputError } from '#domain';
import { type Complex, ZERO, add, mul, polar, scale, sub } from '#numerics';
import { CycleFilter } from './cycle-filter.js';

/** A drop to less than this between the two means is noise or a transient, and is taken as a straight line. */
const LEAST_DECAY_RATIO = 0.02;
const MOST_SHIFT_CYCLES = 0.5;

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
    const shift = Math.min(spare, Math.ceil(MOST_SHIFT_CYCLES * this.length));
    const steps = Math.ceil((spare - shift) / this.length);
    let total = ZERO;
    for (let step = 0; step <= steps; step++) {
      const start = from + Math.round((step * (spare - shift)) / Math.max(1, steps));
      total = add(total, this.withoutOffset(samples, start, shift, order));
    }
    return scale(total, 1 / (steps + 1));
  }

  private withoutOffset(samples: ArrayLike<number>, from: number, shift: number, order: 1 | 2 | 3): Complex {
    const offset = this.offset(this.mean(samples, from), this.mean(samples, from + shift), shift);
    const turn = polar(1, (-2 * Math.PI * order * from) / this.samplesPerCycle);
    const clean = (at: number): Complex =>
      sub(this.phasor(samples, from + at, order), mul(this.phasor(offset, at, order), turn));
    return scale(add(clean(0), clean(shift)), 1 / 2);
  }

  private offset(firstMean: number, lastMean: number, spare: number): Float64Array {
    const offset = new Float64Array(this.length + spare);
    const ratio = lastMean / firstMean;
    if (ratio < 1 && ratio > LEAST_DECAY_RATIO) {
      const decay = ratio ** (1 / spare);
      for (let n = 0, value = 1; n < offset.length; n++, value *= decay) offset[n] = value;
      const size = firstMean / this.mean(offset, 0);
      for (let n = 0; n < offset.length; n++) offset[n] *= size;
    } else {
      for (let n = 0; n < offset.length; n++) offset[n] = ((lastMean - firstMean) * n) / spare;
    }
    return offset;
  }
}
