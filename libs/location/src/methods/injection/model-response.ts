// A pulse u into the injector's bus raises Z u there, and V0 at a place on a line. A fault at that place draws
// J = (Zth + F)^-1 V0, which lowers the injector's voltages by the same transfer impedance, transposed.
import type { FaultType } from '#domain';
import { type Meter, type Network, NodalModel, type SectionPoint, ShortCircuitStudy, faultCurrents } from '#network';
import { BlockFactors, type Complex, block, complex, scale } from '#numerics';
import type { PulseResponse } from './response.js';

export interface TrialFault extends SectionPoint {
  type: FaultType;
  resistanceOhm: number;
}

/** What a healthy network would answer, indexed by frequency and then by phase. */
export function healthyResponse(network: Network, bus: string, response: PulseResponse): Complex[][] {
  const model = new NodalModel(network);
  const node = model.node(bus);
  return response.frequenciesHz.map((hertz) => {
    const ohms = new BlockFactors(model.admittance(complex(0, 2 * Math.PI * hertz))).solve([[node, block.IDENTITY]]);
    return block.elements(block.apply(ohms[node], excitationOf(response)));
  });
}

function excitationOf({ excitation }: PulseResponse): block.Vector {
  return block.vector(excitation.map((share) => complex(share)));
}

/** The same with a fault. */
export class ModelResponse {
  private readonly excitation: block.Vector;
  private readonly studies: { study: ShortCircuitStudy; healthy: block.Vector; meter: Meter }[];

  constructor(network: Network, bus: string, response: PulseResponse) {
    const healthy = healthyResponse(network, bus, response);
    this.excitation = excitationOf(response);
    this.studies = response.frequenciesHz.map((hertz, bin) => {
      // A model keeps the equations of a few frequencies only, so each gets its own.
      const study = new ShortCircuitStudy(new NodalModel(network), complex(0, 2 * Math.PI * hertz));
      return { study, healthy: block.vector(healthy[bin]), meter: study.voltmeter(bus) };
    });
  }

  faulted(fault: TrialFault): Complex[][] {
    return this.studies.map(({ study, healthy, meter }) => {
      const perAmp = meter.perAmp(fault);
      const volts = block.scale(block.applyTransposed(perAmp, this.excitation), -1);
      const amps = faultCurrents({ volts, ohms: study.thevenin(fault).ohms }, fault.type, fault.resistanceOhm);
      return block.elements(block.add(healthy, block.apply(perAmp, amps)));
    });
  }
}

export function withLoading(network: Network, factor: number): Network {
  const shunts = network.shunts.flatMap((shunt) => {
    if (shunt.kind !== 'load') return [shunt];
    const legs = shunt.legs.map((leg) => ({
      ...leg,
      conductanceS: factor * leg.conductanceS,
      susceptanceS: factor * leg.susceptanceS,
    }));
    return factor > 0 ? [{ ...shunt, legs }] : [];
  });
  return { ...network, shunts };
}

export function withSourceImpedance(network: Network, factor: number): Network {
  const sources = network.sources.map((source) => ({
    ...source,
    positiveOhm: scale(source.positiveOhm, factor),
    zeroOhm: scale(source.zeroOhm, factor),
  }));
  return { ...network, sources };
}

/** The first source is the supply. Any others are local generation, which stays with the island. */
export function withoutSupply(network: Network): Network {
  return { ...network, sources: network.sources.slice(1) };
}
