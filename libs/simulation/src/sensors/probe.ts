import { type ChannelName, CURRENT_CHANNELS, VOLTAGE_CHANNELS } from '#domain';
import type { Monitor } from '#network';
import { type Complex, scale } from '#numerics';
import { type Contact, contactAmps, GROUND, type Tone } from '../circuit/circuit.js';
import type { Plant } from '../plant/plant.js';

/** The voltage between two nodes, or the current that it drives through a contact. */
export interface Probe {
  from: number;
  to: number;
  contact?: Contact;
}

/** A primary quantity, evenly sampled on the simulation's own fine grid. */
export interface Trace {
  startS: number;
  stepS: number;
  values: Float64Array;
}

export const voltageProbe = (node: number): Probe => ({ from: node, to: GROUND });
export const currentProbe = (contact: Contact): Probe => ({ from: contact.from, to: contact.to, contact });

export function probeValue({ from, to, contact }: Probe, volts: Float64Array): number {
  return contact ? contactAmps(contact, volts) : volts[from] - volts[to];
}

export function probePhasor({ from, to, contact }: Probe, { across }: Pick<Tone, 'across'>): Complex {
  return contact ? scale(across(from, to), Number(contact.closed) / contact.ohm) : across(from, to);
}

export function monitorProbes(plant: Plant, monitor: Monitor): Map<ChannelName, Probe> {
  const probes = new Map<ChannelName, Probe>();
  for (const [phase, node] of plant.nodesAt({ bus: monitor.bus }))
    probes.set(VOLTAGE_CHANNELS[phase], voltageProbe(node));
  const contacts = [...plant.monitorContacts(monitor)].sort(([a], [b]) => a - b);
  for (const [phase, contact] of contacts) probes.set(CURRENT_CHANNELS[phase], currentProbe(contact));
  return probes;
}
