export interface Modes {
  /** Alpha (A - B) / 3, beta (A - C) / 3 and gamma (B - C) / 3. Each phase takes part in two of them. */
  aerial: [Float32Array, Float32Array, Float32Array];
  /** (A + B + C) / 3 */
  ground: Float32Array;
}

/** Splits three phases into the modes that travel along a transposed line without mixing. */
export function karenbauer(a: ArrayLike<number>, b: ArrayLike<number>, c: ArrayLike<number>): Modes {
  const [alpha, beta, gamma, ground] = Array.from({ length: 4 }, () => new Float32Array(a.length));
  for (let n = 0; n < a.length; n++) {
    alpha[n] = (a[n] - b[n]) / 3;
    beta[n] = (a[n] - c[n]) / 3;
    gamma[n] = (b[n] - c[n]) / 3;
    ground[n] = (a[n] + b[n] + c[n]) / 3;
  }
  return { aerial: [alpha, beta, gamma], ground };
}

/** What the aerial modes put on phases A, B and C. The three sum to zero. */
export function aerialPhases([alpha, beta, gamma]: readonly number[]): number[] {
  return [alpha + beta, gamma - alpha, -beta - gamma];
}
