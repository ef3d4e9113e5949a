import { NotObservableError } from '#domain';
import { faultCurrents, type Network, shortCircuitStudyOf, topologyOf } from '#network';
import { block, leastBy, Z_95 } from '#numerics';
import type { FaultLoop } from './loop.js';
import { memoised } from '../../../memoise.js';

/** An isolated or tuned network draws a few hundredths of the current of a fault between phases, or less. */
const UNEARTHED_FRACTION = 0.05;

export const UNEARTHED =
  'the network is isolated or earthed through a coil, so the current of an earth fault is too small and too even to tell its distance';

/** Judged at the far end of the three-phase lines, where a fault between phases draws least. */
export const isUnearthed = memoised((network: Network): boolean => {
  const study = shortCircuitStudyOf(network);
  const { distanceM } = topologyOf(network).fromSource;
  const threePhase = study.model.sections.filter(({ line }) => line.phases.length === 3 && distanceM.has(line.bus2));
  const section = leastBy(threePhase, ({ line }) => -(distanceM.get(line.bus2) ?? 0));
  if (!section) return false;
  const thevenin = study.thevenin({ section, share: 1 });
  return (
    block.norm(faultCurrents(thevenin, 'AG', 0)) < UNEARTHED_FRACTION * block.norm(faultCurrents(thevenin, 'AB', 0))
  );
});

/** For the methods that go by the size of the fault current. */
export function requireEarthPath(network: Network, loop: FaultLoop): void {
  if (loop.isEarthFault && isUnearthed(network)) throw new NotObservableError(UNEARTHED);
}

/** An answer whose interval would hold the whole feeder wherever it fell is no answer. */
export function requireResolution(sigmaM: number, extentM: number, network: Network, loop: FaultLoop): void {
  if (Z_95 * sigmaM < extentM) return;
  requireEarthPath(network, loop);
  throw new NotObservableError(
    'the fault draws too little current, beside the load and the errors, to tell its distance',
  );
}
