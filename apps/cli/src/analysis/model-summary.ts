import { type FeederModel, type ModelFinding, reviewModel } from '#formats';
import { type FaultLevel, faultLevelsOf, formatLength, type Monitor } from '#network';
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
  tapChangers: number;
  generators: number;
  devices: number;
  customers: number;
  geographic: boolean;
  lengthM: number;
  monitors: Monitor[];
  /** The findings that can move a location. */
  warnings: string[];
  findings: ModelFinding[];
  faultLevels?: FaultLevel[];
}

export function warningsAmong(findings: readonly ModelFinding[]): string[] {
  return findings.filter(({ effect }) => effect !== 'none').map(({ message }) => message);
}

export function summariseModel(model: FeederModel, withFaultLevels: boolean): ModelSummary {
  const { network, version } = model;
  const findings = reviewModel(model);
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
    tapChangers: network.transformers.filter(({ tapChanger }) => tapChanger).length,
    generators: network.shunts.filter(({ kind }) => kind === 'generator').length,
    devices: network.devices?.length ?? 0,
    customers: network.shunts.reduce((sum, { customers = 0 }) => sum + customers, 0),
    geographic: network.geographic,
    lengthM: lines.reduce((sum, { lengthM }) => sum + lengthM, 0),
    monitors: network.monitors,
    warnings: warningsAmong(findings),
    findings,
    ...(withFaultLevels && { faultLevels: faultLevelsOf(network) }),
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
      ...Object.entries({
        'Tap changers': model.tapChangers,
        Generators: model.generators,
        Devices: model.devices,
        Customers: model.customers,
      })
        .filter(([, count]) => count > 0)
        .map(([label, count]) => [label, String(count)]),
      ...model.monitors.map(({ name, bus, element }) => [
        'Monitor',
        `${name} at bus ${bus}, on ${element.kind} ${element.name}`,
      ]),
    ]),
    ...findingLines(model.findings),
    ...(model.faultLevels ? faultLevelLines(model.faultLevels) : []),
  ];
}

export function findingLines(findings: readonly ModelFinding[]): string[] {
  if (findings.length === 0) return [];
  return [
    '',
    'Missing, implausible or assumed, by its effect on a location',
    ...aligned(findings.map(({ effect, message }) => [effect, message])),
  ];
}

function faultLevelLines(levels: readonly FaultLevel[]): string[] {
  const types = ['ABC', 'AB', 'BC', 'CA', 'AG', 'BG', 'CG'] as const;
  const rows = levels.map(({ bus, amps }) => [
    bus,
    ...types.map((type) => amps[type]?.toFixed(amps[type] < 100 ? 1 : 0) ?? '-'),
  ]);
  return [
    '',
    "Amperes into a solid fault, with loads as impedances and the model's own taps",
    ...aligned([['Bus', ...types], ...rows]),
  ];
}
