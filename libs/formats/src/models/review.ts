import { LIGHT_M_PER_S } from '#domain';
import { type Network, selfTravelTimeS, solveSteadyState, topologyOf } from '#network';
import { abs, sub } from '#numerics';
import { distanceOnEarthM } from './geography.js';
import type { FeederModel } from './model.js';
import { inOrderOfEffect, type ModelFinding, ModelWarnings } from './warnings.js';

/** Twice the 10 % that supply standards such as EN 50160 allow, since taps and loads are only as the model leaves them. */
const VOLTAGE_TOLERANCE = 0.2;
/** A line cannot be shorter than the way between its ends. This allows for rough positions. */
const MAP_ALLOWANCE = { share: 1.25, metres: 100 };

/** A model's warnings, and what else an engineer should know of it, the greatest effect on a location first. */
export function reviewModel({ network, warnings, findings }: FeederModel): ModelFinding[] {
  const further = new ModelWarnings();
  reviewVoltages(network, further);
  reviewLines(network, further);
  const subject = `Model ${network.name}`;
  if (!network.shunts.some(({ kind }) => kind === 'load'))
    further.add(subject, 'it has no loads, so the load that is measured is taken to be spread evenly', 'none');
  if (!network.devices?.length)
    further.add(subject, 'it has no fuses or reclosers, so the device that cleared a fault cannot be named', 'none');
  if (!network.geographic)
    further.add(
      subject,
      'it has no latitudes and longitudes, so the map is schematic; name its coordinate system if it has one',
      'none',
    );
  const own = findings ?? warnings.map((message): ModelFinding => ({ effect: 'moderate', message }));
  return inOrderOfEffect([...own, ...further.list()]);
}

function reviewVoltages(network: Network, warnings: ModelWarnings): void {
  const topology = topologyOf(network);
  const { distanceM: live } = topology.reach(network.sources.map(({ bus }) => [bus, 0]));
  const state = solveSteadyState(network);
  const nominal = new Map(network.buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  for (const { kind, closed, bus1, bus2, name, phases } of network.lines) {
    if (kind !== 'line' || !closed) continue;
    if (!live.has(bus1))
      warnings.add(
        `Line.${name}`,
        'dead behind an open point, so no fault is placed on it until a switch is reported closed',
        'none',
      );
    if (!live.has(bus1) || phases.length < 3) continue;
    // Between phases, since the voltages to earth of an isolated network say little.
    const [a, b] = state.voltages(bus2);
    const perUnit = abs(sub(a, b)) / Math.sqrt(3) / (nominal.get(bus2) ?? 1);
    if (!(Math.abs(perUnit - 1) <= VOLTAGE_TOLERANCE))
      warnings.add(
        `Bus ${bus2}`,
        `its healthy voltage is over ${VOLTAGE_TOLERANCE * 100} % from nominal; check the loads, ratios and taps`,
        'large',
      );
  }
}

function reviewLines({ lines, buses, geographic }: Network, warnings: ModelWarnings): void {
  const positions = new Map(buses.map(({ name, position }) => [name, position]));
  for (const { kind, name, bus1, bus2, lengthM, inductanceH, capacitanceF } of lines) {
    if (kind !== 'line') continue;
    const [from, to] = [positions.get(bus1), positions.get(bus2)];
    if (geographic && from && to && distanceOnEarthM(from, to) > MAP_ALLOWANCE.share * lengthM + MAP_ALLOWANCE.metres)
      warnings.add(
        `Line.${name}`,
        'shorter than the way between its ends on the map; check its length and their positions',
      );
    // This travel time is a rough one, so only gross errors show.
    const travelS = selfTravelTimeS({ inductanceH, capacitanceF });
    if (lengthM > MAP_ALLOWANCE.metres && travelS < lengthM / LIGHT_M_PER_S / 2)
      warnings.add(
        `Line.${name}`,
        'it has no capacitance, or too little, which matters to transients and to unearthed networks',
        'small',
      );
  }
}
