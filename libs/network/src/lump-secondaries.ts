import { groupBy, PHASES } from '#domain';
import { abs, add, block, BlockFactors, type Complex, scale, sum } from '#numerics';
import type { Network, Shunt, ShuntLeg, Transformer } from './network.js';
import { NodalModel } from './nodal/nodal-model.js';
import { topologyOf } from './topology.js';

/** 1 kV between phases. */
export const LOW_VOLTAGE = 1000 / Math.sqrt(3);
/** No load draws this many times its transformer's rating: such an admittance is an earthing path. */
const EARTHING_BANK_PU = 3;
/** Legs below this share of the largest are rounding. */
const NEGLIGIBLE_LEG = 1e-4;

/** Low-voltage buses that hang on one primary bus. */
interface Secondary {
  primary: string;
  buses: Set<string>;
  transformers: Set<Transformer>;
}

const lumped = new WeakMap<Network, Network>();

/**
 * Service transformers and their secondaries become loads and generators on the primary, equal to them at power frequency.
 * A secondary stays when it has a source or a monitor, is fed from two places, or earths the primary.
 */
export function lumpSecondaries(network: Network): Network {
  const result = lumped.get(network) ?? lump(network);
  lumped.set(network, result).set(result, result);
  return result;
}

function lump(network: Network): Network {
  const secondaries = findSecondaries(network);
  if (secondaries.length === 0) return network;
  const admittances = admittanceAtPrimaries(network, secondaries);
  const voltsByBus = new Map(network.buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  const services = secondaries.filter(({ primary, transformers }) => {
    const ratedS = sum([...transformers].map(({ limbVa }) => limbVa)) / (voltsByBus.get(primary) ?? 1) ** 2;
    return legsOf(admittances(primary)).every(
      (leg) => leg.to !== 'ground' || Math.abs(leg.susceptanceS) < EARTHING_BANK_PU * ratedS,
    );
  });
  const gone = new Set(services.flatMap(({ buses }) => [...buses]));
  const shuntsAt = groupBy(network.shunts, ({ bus }) => bus);
  const demand = network.shunts.filter(({ kind }) => kind !== 'generator');
  const withoutGeneration =
    demand.length === network.shunts.length
      ? admittances
      : admittanceAtPrimaries({ ...network, shunts: demand }, secondaries);
  const loads = services.flatMap(({ primary, buses, transformers }): Shunt[] => {
    const shunts = [...buses].flatMap((bus) => shuntsAt.get(bus) ?? []);
    const generators = shunts.filter(({ kind }) => kind === 'generator');
    const others = shunts.filter(({ kind }) => kind !== 'generator');
    const [{ name }] = transformers;
    const customers = others.flatMap((shunt) => shunt.customers ?? []);
    const load: Shunt = {
      name,
      kind: 'load',
      bus: primary,
      legs: legsOf(withoutGeneration(primary)),
      seriesShare: sum(others.map(({ seriesShare }) => seriesShare)) / Math.max(1, others.length),
      ...(customers.length > 0 && { customers: sum(customers) }),
    };
    if (generators.length === 0) return [load];
    const output = legsOf(block.sub(admittances(primary), withoutGeneration(primary)));
    return [load, generatorAt(primary, output, generators, [...transformers])];
  });
  const rest = partOf(network, (bus) => !gone.has(bus));
  const kept = new Set(rest.lines.map(({ name }) => name));
  const devices = network.devices?.filter(({ line }) => kept.has(line));
  return { ...rest, shunts: [...rest.shunts, ...loads], ...(devices && { devices }) };
}

/** One generator stands for all of a secondary's. It is of the largest one's kind, and lies behind the transformers. */
function generatorAt(bus: string, output: ShuntLeg[], generators: Shunt[], transformers: Transformer[]): Shunt {
  const coils = transformers.flatMap(({ windings }) => windings.find((winding) => winding.bus === bus)?.coils ?? []);
  const idle = coils.flatMap(({ from, to }): ShuntLeg[] =>
    from === 'neutral' ? [] : [{ from, to: to === 'neutral' ? 'ground' : to, conductanceS: 0, susceptanceS: 0 }],
  );
  const shunt: Shunt = {
    name: generators[0].name,
    kind: 'generator',
    bus,
    legs: output.length > 0 ? output : idle,
    seriesShare: 0,
  };
  const machines = generators.flatMap(({ generation }) => generation ?? []).sort((a, b) => b.ratedVa - a.ratedVa);
  if (machines.length === 0) return shunt;
  const ratedVa = sum(machines.map((machine) => machine.ratedVa));
  const generation = { ...machines[0], ratedVa, ratedW: sum(machines.map(({ ratedW }) => ratedW)) };
  const shortCircuitVa = sum(
    transformers.map(({ limbVa, windings, leakagePu }) => (limbVa * windings[0].coils.length) / leakagePu[0]),
  );
  if (generation.subtransientPu !== undefined) generation.subtransientPu += ratedVa / shortCircuitVa;
  return { ...shunt, generation };
}

function findSecondaries(network: Network): Secondary[] {
  const topology = topologyOf(network);
  const low = new Set(network.buses.filter(({ nominalVolts }) => nominalVolts < LOW_VOLTAGE).map(({ name }) => name));
  const pinned = new Set([...network.sources, ...network.monitors].map(({ bus }) => bus));
  for (const { closed, bus1, bus2 } of network.lines) if (!closed) pinned.add(bus1).add(bus2);
  const monitored = new Set(
    network.monitors.flatMap(({ element }) => (element.kind === 'transformer' ? element.name : [])),
  );
  const transformers = new Map(network.transformers.map((transformer) => [transformer.name, transformer]));
  const byPrimary = new Map<string, Secondary>();
  const seen = new Set<string>();
  for (const start of low) {
    if (seen.has(start)) continue;
    const island = new Set([start]);
    const feeds = new Set<Transformer>();
    for (const bus of island) {
      seen.add(bus);
      for (const { toBus, line, name } of topology.links(bus)) {
        const transformer = line ? undefined : transformers.get(name);
        if (transformer) feeds.add(transformer);
        for (const next of transformer?.windings.map((winding) => winding.bus) ?? [toBus]) {
          if (low.has(next)) island.add(next);
          else if (line) pinned.add(bus);
        }
      }
    }
    const primaries = new Set(
      [...feeds].flatMap(({ windings }) => windings.map(({ bus }) => bus)).filter((bus) => !low.has(bus)),
    );
    if (
      primaries.size !== 1 ||
      [...island].some((bus) => pinned.has(bus)) ||
      [...feeds].some(({ name }) => monitored.has(name))
    )
      continue;
    const [primary] = primaries;
    const secondary = byPrimary.get(primary) ?? { primary, buses: new Set(), transformers: new Set() };
    for (const bus of island) secondary.buses.add(bus);
    for (const transformer of feeds) secondary.transformers.add(transformer);
    byPrimary.set(primary, secondary);
  }
  return [...byPrimary.values()];
}

/** The buses that pass the test, and the elements that touch no other. */
function partOf(network: Network, keeps: (bus: string) => boolean): Network {
  return {
    ...network,
    buses: network.buses.filter(({ name }) => keeps(name)),
    lines: network.lines.filter(({ bus1, bus2 }) => keeps(bus1) && keeps(bus2)),
    shunts: network.shunts.filter(({ bus }) => keeps(bus)),
    transformers: network.transformers.filter(({ windings }) => windings.every(({ bus }) => keeps(bus))),
  };
}

/** The secondaries do not touch each other, so one solution with unit voltages on every primary serves all. */
function admittanceAtPrimaries(network: Network, secondaries: Secondary[]): (primary: string) => block.Matrix {
  const inside = new Set(secondaries.flatMap(({ buses }) => [...buses]));
  const model = new NodalModel({
    ...partOf(network, (bus) => inside.has(bus)),
    buses: network.buses,
    transformers: secondaries.flatMap(({ transformers }) => [...transformers]),
    sources: [],
  });
  const matrix = model.admittance();
  const fedFrom = new Map(
    secondaries.map(({ primary, transformers }) => {
      const coupled = [...transformers].filter(({ windings }) => windings.some(({ bus }) => bus === primary));
      const buses = new Set(
        coupled.flatMap(({ windings }) => windings.map(({ bus }) => bus)).filter((bus) => bus !== primary),
      );
      return [model.node(primary), [...buses].map((bus) => model.node(bus))];
    }),
  );
  const drives = [...fedFrom].flatMap(([primary, nodes]) =>
    nodes.map((node) => [node, matrix.at(node, primary)] as const),
  );
  const negatedVolts = new BlockFactors(matrix, new Set(fedFrom.keys())).solve(drives);
  return (bus) => {
    const primary = model.node(bus);
    const nodes = fedFrom.get(primary) ?? [];
    return nodes.reduce(
      (total, node) => block.mulAdd(total, matrix.at(primary, node), negatedVolts[node], -1),
      matrix.at(primary, primary),
    );
  };
}

function legsOf(admittance: block.Matrix): ShuntLeg[] {
  const at = (row: number, column: number): Complex => block.element(admittance, 3 * row + column);
  const smallestS = NEGLIGIBLE_LEG * block.norm(admittance);
  const leg = (from: ShuntLeg['from'], to: ShuntLeg['to'], siemens: Complex): ShuntLeg[] =>
    abs(siemens) > smallestS ? [{ from, to, conductanceS: siemens.re, susceptanceS: siemens.im }] : [];
  return PHASES.flatMap((from) => [
    ...leg(from, 'ground', PHASES.map((column) => at(from, column)).reduce(add)),
    ...PHASES.slice(from + 1).flatMap((to) => leg(from, to, scale(at(from, to), -1))),
  ]);
}
