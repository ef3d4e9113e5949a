import { FAULT_TYPES, faultedPhases, type FaultType, InputError, type Place } from '#domain';
import { type Line, type Network, topologyOf } from '#network';
import { type Random, sum } from '#numerics';

/** The closed lines that the source reaches, but for service drops far below the monitored voltage. */
export function faultableLines(network: Network): Line[] {
  const volts = new Map(network.buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  const monitoredVolts = volts.get(network.monitors[0].bus) ?? 0;
  const { distanceM } = topologyOf(network).fromSource;
  const lines = network.lines.filter(
    ({ kind, closed, bus1, lengthM }) =>
      kind === 'line' && closed && lengthM > 0 && distanceM.has(bus1) && (volts.get(bus1) ?? 0) > monitoredVolts / 10,
  );
  if (lines.length === 0) throw new InputError('the model has no line that could fault', network.name);
  return lines;
}

/** The place at this share of the lines' total length, when they are laid end to end. */
export function placeAlong(lines: readonly Line[], share: number): Place & { on: Line } {
  let restM = share * sum(lines.map(({ lengthM }) => lengthM));
  let index = 0;
  while (index < lines.length - 1 && restM > lines[index].lengthM) restM -= lines[index++].lengthM;
  const on = lines[index];
  return { line: on.name, offsetM: Math.min(restM, on.lengthM), on };
}

export function typesOn(line: Line, types: readonly FaultType[] = FAULT_TYPES): FaultType[] {
  return types.filter((type) => faultedPhases(type).every((phase) => line.phases.includes(phase)));
}

/** As on real feeders, most faults join one phase to ground. */
const ONE_PHASE_SHARE = 0.65;

export function randomType(line: Line, random: Random): FaultType {
  const possible = typesOn(line);
  const several = possible.filter((type) => faultedPhases(type).length > 1);
  const one = possible.filter((type) => !several.includes(type));
  return random.pick(several.length === 0 || random.uniform() < ONE_PHASE_SHARE ? one : several);
}

/** Assumed: an arc in open air lags by 0.2 to 1 ms, and may double its length in a tenth of a second. */
export function randomArc(random: Random): { arcTimeConstantS: number; arcGrowthPerS: number } {
  return { arcTimeConstantS: random.uniform(0.2e-3, 1e-3), arcGrowthPerS: random.uniform(0, 10) };
}
