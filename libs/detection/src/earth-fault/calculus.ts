/** The running integral by the trapezoidal rule, with time in samples. */
export function integral(samples: ArrayLike<number>): Float64Array {
  const result = new Float64Array(samples.length);
  for (let n = 1; n < result.length; n++) result[n] = result[n - 1] + (samples[n - 1] + samples[n]) / 2;
  return result;
}

/** The central difference, with time in samples. It is zero at both ends. */
export function derivative(samples: ArrayLike<number>): Float64Array {
  const result = new Float64Array(samples.length);
  for (let n = 1; n < result.length - 1; n++) result[n] = (samples[n + 1] - samples[n - 1]) / 2;
  return result;
}
