import type { ModelPriors } from '#domain';
import type { Line } from './network.js';

/** Under an overhead line it goes with the logarithm of the soil's resistivity. A cable's screen all but fixes it. */
const SHARE_OF_PRIOR = { overhead: 0.35, cable: 0.15 };
const MOST_CABLE_SURGE_OHM = 120;

/** How wrong the inductance of a line's earth path may be, as a share of it. It is known better than the resistance. */
export function earthInductanceDoubt({ inductanceH, capacitanceF }: Line, priors: ModelPriors): number {
  const isCable = Math.sqrt(inductanceH[0][0] / capacitanceF[0][0]) < MOST_CABLE_SURGE_OHM;
  return priors.earthPath * SHARE_OF_PRIOR[isCable ? 'cable' : 'overhead'];
}
