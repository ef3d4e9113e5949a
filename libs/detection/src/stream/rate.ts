/** Ten times the 100 ppm of a cheap crystal. Over a cycle it moves a sample by a thousandth of a cycle at most. */
const RATE_TOLERANCE = 1e-3;

/** A device that states its measured sampling rate gives a slightly different one each time. */
export function isSameRate(aHz: number, bHz: number): boolean {
  return Math.abs(aHz - bHz) <= RATE_TOLERANCE * bHz;
}
