import { formatLength, type Monitor, type Network } from '#network';
import { aligned } from './output.js';

export interface ModelSummary {
  name: string;
  version: string;
  frequencyHz: number;
  sourceBus: string;
  buses: number;
  lines: number;
  loads: number;
  capacitors: number;
  transformers: number;
  lengthM: number;
  monitors: Monitor[];
  warnings: string[];
}

export function summariseModel({
  network,
  version,
  warnings,
}: {
  network: Network;
  version: string;
  warnings: string[];
}): ModelSummary {
  const lines = network.lines.filter(({ kind }) => kind !== 'reactor');
  return {
    name: network.name,
    version,
    frequencyHz: network.frequencyHz,
    sourceBus: network.sources[0].bus,
    buses: network.buses.length,
    lines: lines.length,
    loads: network.shunts.filter(({ kind }) => kind === 'load').length,
    capacitors: network.shunts.filter(({ kind }) => kind === 'capacitor').length,
    transformers: network.transformers.length,
    lengthM: lines.reduce((sum, { lengthM }) => sum + lengthM, 0),
    monitors: network.monitors,
    warnings,
  };
}

export function modelLines(model: ModelSummary): string[] {
  return [
    `Model ${model.name}, ${model.frequencyHz} Hz, fed at bus ${model.sourceBus}`,
    ...aligned([
      ['Buses', String(model.buses)],
      ['Lines', `${model.lines}, ${formatLength(model.lengthM)} in all`],
      ['Loads', String(model.loads)],
      ['Capacitors', String(model.capacitors)],
      ['Transformers', String(model.transformers)],
      ...model.monitors.map(({ name, bus, element }) => [
        'Monitor',
        `${name} at bus ${bus}, on ${element.kind} ${element.name}`,
      ]),
    ]),
  ];
}
