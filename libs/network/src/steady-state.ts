import { faultedPhases, type FaultType, InputError, type Place } from '#domain';
import { block, clamp, type Complex } from '#numerics';
import type { Monitor, Network } from './network.js';
import type { NodalModel } from './nodal/nodal-model.js';
import { faultCurrents, type Meter, type SectionPoint, shortCircuitStudyOf } from './nodal/short-circuit.js';

export interface SteadyFault extends Place {
  type: FaultType;
  /** Per phase to ground or to the star point, and between the phases for AB, BC and CA. */
  resistanceOhm: number;
}

/** RMS phasors for phases A, B and C, in which a source at angle 0 has a real phase A. An absent phase is zero. */
export interface NetworkState {
  voltages(bus: string): Complex[];
  /** From the monitor's bus into its element. */
  monitorCurrents(monitor: Monitor): Complex[];
  faultCurrents: Complex[];
}

/** The network at power frequency, healthy or with one fault. Loads are impedances and taps stay where they are. */
export function solveSteadyState(network: Network, fault?: SteadyFault): NetworkState {
  const study = shortCircuitStudyOf(network);
  if (!fault) {
    return {
      voltages: (bus) => block.elements(study.healthyVolts(bus)),
      monitorCurrents: (monitor) => block.elements(study.ammeter(monitor).healthy),
      faultCurrents: block.elements(block.ZERO_VECTOR),
    };
  }
  const point = pointOf(study.model, fault);
  const amps = faultCurrents(study.thevenin(point), fault.type, fault.resistanceOhm);
  const read = (meter: Meter): Complex[] =>
    block.elements(block.add(meter.healthy, block.apply(meter.perAmp(point), amps)));
  return {
    voltages: (bus) => read(study.voltmeter(bus)),
    monitorCurrents: (monitor) => read(study.ammeter(monitor)),
    faultCurrents: block.elements(amps),
  };
}

function pointOf(model: NodalModel, { line, offsetM, type }: SteadyFault): SectionPoint {
  const sections = model.sectionsOf(line);
  if (sections.length === 0) throw new InputError(`the model has no closed line ${line}`);
  const section = sections.findLast(({ startM }) => startM <= offsetM) ?? sections[0];
  if (!faultedPhases(type).every((phase) => section.line.phases.includes(phase))) {
    throw new InputError(`line ${line} lacks a phase for a fault of type ${type}`);
  }
  return { section, share: section.lengthM > 0 ? clamp((offsetM - section.startM) / section.lengthM, 0, 1) : 0 };
}
