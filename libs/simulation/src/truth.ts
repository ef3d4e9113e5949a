import type { FaultType } from '#domain';
import { type Network, topologyOf } from '#network';
import type { Fault } from './scenario.js';

/** What a simulated fault really was. */
export interface FaultTruth {
  type: FaultType;
  /** A fault on a bus has `bus` in place of `line` and `offsetM`. */
  line?: string;
  offsetM?: number;
  bus?: string;
  distanceM: number;
  resistanceOhm: number;
  arcVolts: number;
  inceptionNs: bigint;
  /** Absent while the fault outlasts the run. */
  endNs?: bigint;
  peakCurrentA?: number;
  energyJ?: number;
}

export function faultTruth(
  network: Network,
  { site, type, resistanceOhm, arcVolts = 0 }: Pick<Fault, 'site' | 'type' | 'resistanceOhm' | 'arcVolts'>,
  inceptionNs: bigint,
): FaultTruth {
  const topology = topologyOf(network);
  const common = { type, resistanceOhm, arcVolts, inceptionNs };
  if ('line' in site) {
    const line = topology.line(site.line)?.name;
    return { ...common, line, offsetM: site.offsetM, distanceM: topology.distanceM(site) };
  }
  const bus = network.buses.find(({ name }) => name.toLowerCase() === site.bus.toLowerCase())?.name ?? site.bus;
  return { ...common, bus, distanceM: topology.fromSource.distanceM.get(bus) ?? Infinity };
}
