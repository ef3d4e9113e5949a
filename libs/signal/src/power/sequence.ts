import { type Complex, add, mul, polar, scale } from '#numerics';

export interface SequenceComponents {
  zero: Complex;
  positive: Complex;
  negative: Complex;
}

const AHEAD = polar(1, (2 * Math.PI) / 3);
const BEHIND = polar(1, (-2 * Math.PI) / 3);

/** The symmetrical components of phases A, B and C, referred to A. */
export function sequenceComponents([a, b, c]: readonly Complex[]): SequenceComponents {
  const third = (x: Complex, y: Complex): Complex => scale(add(a, add(x, y)), 1 / 3);
  return {
    zero: third(b, c),
    positive: third(mul(AHEAD, b), mul(BEHIND, c)),
    negative: third(mul(BEHIND, b), mul(AHEAD, c)),
  };
}
