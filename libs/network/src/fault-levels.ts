import { faultedPhases, type FaultType } from '#domain';
import { abs, block } from '#numerics';
import type { Network } from './network.js';
import { faultCurrents, shortCircuitStudyOf } from './nodal/short-circuit.js';

const TYPES = ['AG', 'BG', 'CG', 'AB', 'BC', 'CA', 'ABC'] as const satisfies FaultType[];
/** A phase below this share of its nominal voltage is absent or dead. */
const LIVE_PU = 0.05;

export interface FaultLevel {
  bus: string;
  /** RMS, in the first faulted phase. A type is absent where the bus lacks one of its phases. */
  amps: Partial<Record<(typeof TYPES)[number], number>>;
}

/** The current into a solid fault at each bus, with loads as impedances and the model's own taps. */
export function faultLevelsOf(network: Network): FaultLevel[] {
  const study = shortCircuitStudyOf(network);
  return network.buses.map(({ name, nominalVolts }) => {
    const thevenin = study.theveninAt(name);
    const isLive = block.elements(thevenin.volts).map((volts) => abs(volts) > LIVE_PU * nominalVolts);
    const amps = TYPES.filter((type) => faultedPhases(type).every((phase) => isLive[phase])).map((type) => [
      type,
      abs(block.element(faultCurrents(thevenin, type, 0), faultedPhases(type)[0])),
    ]);
    return { bus: name, amps: Object.fromEntries(amps) };
  });
}
