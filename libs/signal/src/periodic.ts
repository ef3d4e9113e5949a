/** The value at a fractional index, on a straight line between samples. NaN outside them. */
export function valueAt(samples: ArrayLike<number>, index: number): number {
  const whole = Math.floor(index);
  const part = index - whole;
  return part === 0 ? (samples[whole] ?? NaN) : (1 - part) * samples[whole] + part * samples[whole + 1];
}

/** The cycle that ends at index `end`, harmonics and all, repeated for ever in both directions. */
export function repeatedCycle(
  samples: ArrayLike<number>,
  samplesPerCycle: number,
  end: number,
): (index: number) => number {
  return (index) => valueAt(samples, index - samplesPerCycle * Math.ceil((index - end) / samplesPerCycle));
}
