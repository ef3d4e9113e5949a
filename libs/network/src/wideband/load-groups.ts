// Gathers a network's loads and banks by their terminals, and its loads into the groups that share parameters.
import { PHASES, groupBy } from '#domain';
import { clamp, leastBy, sum } from '#numerics';
import type { Network, Shunt, ShuntLeg } from '../network.js';
import { withOperatingState } from '../operating-state/state.js';
import type { ModelContext } from './circuit-model.js';

/** Each group costs two parameters. */
const MOST_GROUPS = 10;

/** Beyond this the model's loads say nothing about the real ones. */
const MOST_LOAD_SCALE = 20;

/** The legs of one kind between the same two terminals. */
export interface Lump {
  kind: Shunt['kind'];
  bus: string;
  legs: (ShuntLeg & { seriesShare: number })[];
  /** Apparent power at nominal voltage. */
  sizeVa: number;
}

/** `loading` is what the loads must still be multiplied by to draw `drawnW`, where the state does not scale them. */
export function scaledLumps(
  { network: modelled, state }: ModelContext,
  drawnW?: number,
): { lumps: Lump[]; loading: number } {
  const network = withOperatingState(modelled, { ...state, taps: undefined, coilsOhm: undefined });
  const volts = new Map(network.buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  const squareVolts = (bus: string, leg: ShuntLeg): number =>
    (volts.get(bus) ?? 0) ** 2 * (leg.to === 'ground' ? 1 : 3);
  const powerW = (shunts: Shunt[]): number =>
    sum(shunts.flatMap(({ bus, legs }) => legs.map((leg) => leg.conductanceS * squareVolts(bus, leg))));
  const ofKind = (kind: Shunt['kind']): Shunt[] => network.shunts.filter((shunt) => shunt.kind === kind);
  const neededW = drawnW === undefined ? 0 : drawnW - powerW(ofKind('generator'));
  const tooFew = neededW > MOST_LOAD_SCALE * powerW(ofKind('load'));
  const loads = tooFew ? evenLoads(network) : ofKind('load');
  const loading = neededW > 0 && (tooFew || !state.loads) ? neededW / powerW(loads) : 1;

  const lumps = new Map<string, Lump>();
  for (const { kind, bus, legs, seriesShare } of [
    ...loads,
    ...network.shunts.filter((s) => s.kind !== 'load' && !s.generation),
  ]) {
    for (const leg of legs) {
      const key = `${kind} ${pairOf(leg)} ${bus}`;
      const lump = lumps.get(key) ?? { kind, bus, legs: [], sizeVa: 0 };
      lump.legs.push({ ...leg, seriesShare });
      lump.sizeVa += Math.hypot(leg.conductanceS, leg.susceptanceS) * squareVolts(bus, leg);
      if (lump.sizeVa > 0) lumps.set(key, lump);
    }
  }
  return { lumps: [...lumps.values()], loading };
}

/** Stands in for the loads of a model that lacks them: in proportion to line length, at a power factor of 0.95. */
function evenLoads({ lines }: Network): Shunt[] {
  return lines.map(({ name, bus2, phases, lengthM }) => ({
    name,
    kind: 'load',
    bus: bus2,
    seriesShare: 0.5,
    legs: phases.map((from) => ({ from, to: 'ground', conductanceS: lengthM + 1, susceptanceS: -(lengthM + 1) / 3 })),
  }));
}

function pairOf({ from, to }: ShuntLeg): string {
  return to === 'ground' ? `${from}` : PHASES.filter((phase) => phase === from || phase === to).join('');
}

/**
 * Loads between the same phases share their parameters with their neighbours. The group with the greatest variance is
 * halved until there are enough. `spread` is what is left of a group's independent errors in their sum.
 */
export function groupsOf(
  loads: Lump[],
  { network, buses }: ModelContext,
): (lump: Lump) => { name: string; spread: number } {
  const rank = depthFirstRanks(network, buses[0]);
  const variance = (lumps: Lump[]): number => sum(lumps.map(({ sizeVa }) => sizeVa ** 2));
  const inOrder = loads.toSorted((a, b) => (rank.get(a.bus) ?? 0) - (rank.get(b.bus) ?? 0));
  const groups = [...groupBy(inOrder, ({ legs }) => pairOf(legs[0])).values()];
  const sizeVa = (lumps: Lump[]): number => sum(lumps.map((lump) => lump.sizeVa));
  while (groups.length < MOST_GROUPS) {
    const widest = leastBy(
      groups.filter(({ length }) => length > 1),
      (lumps) => -(sizeVa(lumps) ** 2 - variance(lumps)),
    );
    if (!widest) break;
    let leftVa = sizeVa(widest) / 2;
    const middle = widest.findIndex((lump) => (leftVa -= lump.sizeVa) < -lump.sizeVa / 2);
    groups.push(widest.splice(clamp(middle < 0 ? Infinity : middle, 1, widest.length - 1)));
  }
  const byLump = new Map(
    groups.flatMap((lumps, index) => {
      const group = { name: `loads ${index}`, spread: Math.max(0.5, Math.sqrt(variance(lumps)) / sizeVa(lumps)) };
      return lumps.map((lump) => [lump, group]);
    }),
  );
  return (lump) => byLump.get(lump) as { name: string; spread: number };
}

/** Keeps the buses of a lateral together. */
function depthFirstRanks(network: Network, start: string): Map<string, number> {
  const neighbours = groupBy(
    [
      ...network.lines.map(({ bus1, bus2 }) => [bus1, bus2]),
      ...network.transformers.flatMap(({ windings }) => windings.slice(1).map(({ bus }) => [windings[0].bus, bus])),
    ].flatMap((pair) => [pair, pair.toReversed()]),
    ([from]) => from,
  );
  const ranks = new Map<string, number>();
  const stack = [start];
  for (let bus; (bus = stack.pop()) !== undefined;) {
    if (ranks.has(bus)) continue;
    ranks.set(bus, ranks.size);
    for (const [, to] of neighbours.get(bus) ?? []) stack.push(to);
  }
  return ranks;
}
