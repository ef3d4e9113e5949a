// x(n) = periodic + D r^n. Harmonics add nothing to the mean of a whole cycle, so the means m1 and m2 of two cycles
// that start d samples apart give r = (m2/m1)^(1/d) and D. The filter's response to D r^n is then taken off.
import { InputError } from '#domain';
import { type Complex, ZERO, add, mul, polar, scale, sub } from '#numerics';
import { CycleFilter } from './cycle-filter.js';

/** A drop to less than this between the two means is noise or a transient, and is taken as a straight line. */
const LEAST_DECAY_RATIO = 0.05;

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
    const offset = this.offset(this.mean(samples, from), this.mean(samples, from + spare), spare);
    const turn = polar(1, (-2 * Math.PI * order * from) / this.samplesPerCycle);
    const steps = Math.ceil(spare / this.length);
    let total = ZERO;
    for (let step = 0; step <= steps; step++) {
      const shift = Math.round((step * spare) / steps);
      const leak = mul(this.phasor(offset, shift, order), turn);
      total = add(total, sub(this.phasor(samples, from + shift, order), leak));
    }
    return scale(total, 1 / (steps + 1));
  }

  private offset(firstMean: number, lastMean: number, spare: number): Float64Array {
    const offset = new Float64Array(this.length + spare);
    const ratio = lastMean / firstMean;
    if (ratio < 1 && ratio > LEAST_DECAY_RATIO ** Math.max(1, spare / this.length)) {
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
