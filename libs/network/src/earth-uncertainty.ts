import type { ModelPriors } from '#domain';
import { selfSurgeOhm } from './line-waves.js';
import type { Line } from './network.js';

/**
 * Fractions of the `earthPath` prior. Under an overhead line the inductance goes with the logarithm of the soil's
 * resistivity, which is assumed known within a factor of about two. A cable's screen all but fixes it.
 */
const FRACTION_OF_PRIOR = { overhead: 0.35, cable: 0.15 };
/** Between the 20 to 60 ohm of cables and the 300 to 500 ohm of overhead lines. */
const MOST_CABLE_SURGE_OHM = 120;

/** The relative standard deviation of the inductance of a line's earth path. It is known better than the resistance. */
export function earthInductanceSigma(line: Line, priors: ModelPriors): number {
  const isCable = selfSurgeOhm(line) < MOST_CABLE_SURGE_OHM;
  return priors.earthPath * FRACTION_OF_PRIOR[isCable ? 'cable' : 'overhead'];
}
