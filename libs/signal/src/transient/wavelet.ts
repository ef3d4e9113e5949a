// The discrete wavelet transform is orthogonal, so x = A3 + D3 + D2 + D1 and the details are x - A3.
// That takes the low-pass half of the filter bank only. Samples beyond the ends count as zero.

/** Daubechies' scaling filter with six vanishing moments. */
const DB6 = Float64Array.of(
  -0.0010773010853084796,
  0.004777257510945511,
  0.0005538422011614961,
  -0.03158203931748603,
  0.027522865530305727,
  0.09750160558732304,
  -0.12976686756726194,
  -0.22626469396543983,
  0.31525035170919763,
  0.7511339080210954,
  0.49462389039845306,
  0.11154074335010947,
);

/** D1 + ... + D`levels` of db6, each reconstructed at the full rate. */
export function waveletDetails(samples: Float64Array, levels: number): Float64Array {
  const smooth = approximation(samples, levels);
  return samples.map((value, n) => value - smooth[n]);
}

function approximation(samples: Float64Array, levels: number): Float64Array {
  if (levels === 0) return samples;
  const coefficients = new Float64Array((samples.length + DB6.length - 1) >> 1);
  for (let k = 0; k < coefficients.length; k++) {
    const last = Math.min(DB6.length - 1, 2 * k + 1);
    for (let tap = Math.max(0, 2 * k + 2 - samples.length); tap <= last; tap++) {
      coefficients[k] += DB6[tap] * samples[2 * k + 1 - tap];
    }
  }
  const coarser = approximation(coefficients, levels - 1);
  const rebuilt = new Float64Array(samples.length);
  for (let n = 0; n < rebuilt.length; n++) {
    for (let tap = 1 - (n & 1); tap < DB6.length; tap += 2) rebuilt[n] += DB6[tap] * coarser[(n + tap - 1) >> 1];
  }
  return rebuilt;
}
