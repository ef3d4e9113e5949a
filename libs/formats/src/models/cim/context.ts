import { type Phase, PHASES } from '#domain';
import type { NetworkBuilder } from '../builder/network-builder.js';
import type { CimGraph, CimObject } from './graph.js';

/** What the readers of the equipment classes share. */
export interface CimContext {
  graph: CimGraph;
  builder: NetworkBuilder;
  /** CGMES has kV, MW and km where distribution CIM has V, W and m. It also counts a generator's output as negative. */
  isCgmes: boolean;
  unit: { volts: number; watts: number; metres: number };
}

/** Connectivity nodes keep a model's switches, so they are preferred to topological ones. */
export function nodeOf(terminal: CimObject | undefined): CimObject | undefined {
  return terminal?.links.get('ConnectivityNode') ?? terminal?.links.get('TopologicalNode');
}

export function busOf(terminal: CimObject | undefined, { builder }: CimContext): string | undefined {
  const node = nodeOf(terminal);
  if (!node) return undefined;
  const busbar = (): CimObject | undefined =>
    node
      .parts('Terminal')
      .map((other) => other.link('ConductingEquipment'))
      .find((one) => one?.type === 'BusbarSection');
  return (
    builder.knownBus(node.id) ??
    builder.bus(node.id, node.text('name') ?? busbar()?.name ?? node.link('TopologicalNode')?.name ?? node.id)
  );
}

export function terminalsOf(equipment: CimObject): CimObject[] {
  return equipment.parts('Terminal', 'ConductingEquipment');
}

export function isConnected(equipment: CimObject): boolean {
  return equipment.inService && terminalsOf(equipment).every((terminal) => terminal.flag('connected') ?? true);
}

/** The conductors that a code such as `ABN` or `s12N` names, in order. A service's two legs take phases A and B. */
export function conductorsOf(code: string): (Phase | 'neutral')[] {
  const letters = code.replace('s12', 'AB').replace('s1', 'A').replace('s2', 'B');
  if (!/^[ABCN]+$/.test(letters)) return [];
  return letters.split('').map((letter) => (letter === 'N' ? 'neutral' : PHASES['ABC'.indexOf(letter)]));
}

export function phasesOf(code = ''): Phase[] {
  return conductorsOf(code).filter((conductor) => conductor !== 'neutral');
}

/** All three, unless the equipment's terminal says otherwise. */
export function terminalPhases(equipment: CimObject): Phase[] {
  const phases = phasesOf(terminalsOf(equipment)[0]?.text('phases'));
  return phases.length > 0 ? phases : [...PHASES];
}

/** Between phases, in volts. */
export function baseVoltsOf(object: CimObject | undefined, { unit }: CimContext): number | undefined {
  const container = object?.link('EquipmentContainer', 'ConnectivityNodeContainer');
  const holders = [object, object?.link('TopologicalNode'), container, container?.link('VoltageLevel')];
  const nominal = holders.map((holder) => holder?.link('BaseVoltage')?.positive('nominalVoltage')).find(Boolean);
  return nominal && nominal * unit.volts;
}
