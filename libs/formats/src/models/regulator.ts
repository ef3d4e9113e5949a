import type { Transformer } from '#network';

/** The step regulator of IEEE C57.15: 10 % either way in 32 steps. */
export const STANDARD_TAP_RANGE = { lowestTap: 0.9, highestTap: 1.1, steps: 32 };

/** A regulator's series winding carries a tenth of the power, so its reactance is far below a transformer's 4 % or more. */
const MOST_REGULATOR_LEAKAGE_PU = 0.02;

/** Two windings of one voltage, wired alike, with little reactance between them. */
export function looksLikeRegulator({ windings, leakagePu }: Transformer): boolean {
  if (windings.length !== 2 || leakagePu[0] > MOST_REGULATOR_LEAKAGE_PU) return false;
  const [from, to] = windings;
  return Math.abs(to.coilVolts / from.coilVolts - 1) < 0.01 && JSON.stringify(from.coils) === JSON.stringify(to.coils);
}
