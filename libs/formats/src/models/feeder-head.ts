import { groupBy, InputError } from '#domain';
import { type Link, LOW_VOLTAGE, type Monitor, type Network, Topology } from '#network';
import type { ModelWarnings } from './warnings.js';

export const HEAD_WAS_CHOSEN = 'taken as the feeder head';

/** Lines up to this long are a substation's own connections, and a circuit with no more line than this is no feeder. */
const STATION_M = 50;

/** The first line on a way out of a source, with the bus at its far end and the length that it feeds. */
interface Head {
  link: Link;
  farBus: string;
  fedM: number;
}

/** The tree of fewest links from some sources. */
class SupplyTree {
  readonly back: Map<string, Link>;
  /** The length of line beyond each bus. */
  readonly beyondM = new Map<string, number>();

  constructor(
    readonly topology: Topology,
    buses: string[],
  ) {
    ({ back: this.back } = topology.reach(
      buses.map((bus) => [bus, 0]),
      () => 1,
    ));
    for (const [bus, link] of [...this.back].reverse())
      this.beyondM.set(link.toBus, (this.beyondM.get(link.toBus) ?? 0) + this.fedM(bus, link));
  }

  fedM(bus: string, link: Link): number {
    return link.lengthM + (this.beyondM.get(bus) ?? 0);
  }

  /** The first line that passes the test on each way out. */
  heads(isHead: (link: Link, farBus: string) => boolean): Head[] {
    const beyondHead = new Set<string>();
    const heads: Head[] = [];
    for (const [farBus, link] of this.back) {
      const isFirst = !beyondHead.has(link.toBus) && link.line?.kind === 'line' && isHead(link, farBus);
      if (isFirst) heads.push({ link, farBus, fedM: this.fedM(farBus, link) });
      if (isFirst || beyondHead.has(link.toBus)) beyondHead.add(farBus);
    }
    return heads;
  }
}

function monitorOn({ link }: Head, name: string): Monitor {
  return { name, bus: link.toBus, element: { kind: 'line', name: link.name } };
}

/** A monitor at the start of the first line beyond the source's transformers, regulators and switches. */
export function feederHeadMonitor(network: Network, file: string, warnings: ModelWarnings): Monitor {
  const heads = new SupplyTree(new Topology(network), [network.sources[0].bus]).heads(() => true);
  if (heads.length === 0)
    throw new InputError(`no line is connected to the source bus ${network.sources[0].bus}`, file);
  const longest = heads.reduce((best, head) => (head.fedM > best.fedM ? head : best));
  if (heads.length > 1) {
    warnings.add(
      `Line.${longest.link.name}`,
      `${HEAD_WAS_CHOSEN}, since it feeds the longest of ${heads.length} circuits; place a monitor to choose another, or let faultline init write one for each`,
      'large',
    );
  }
  return monitorOn(longest, 'head');
}

/**
 * The feeders of a model, each as monitors named after the lines that leave a busbar. The lines of a closed ring make one
 * feeder. A line that only supplies a substation, and a substation's own connections, are passed over.
 */
export function findFeeders(network: Network): Monitor[][] {
  const topology = new Topology(network);
  const tree = new SupplyTree(topology, firstSourceOfEachIsland(topology));
  const volts = new Map(network.buses.map(({ name, nominalVolts }) => [name, nominalVolts]));
  // A source above the voltage of most of the lines is on the supply side of a substation.
  const feederVolts = commonestVolts(network, volts);
  const branches = groupBy(tree.back, ([, link]) => link.toBus);
  const isBusWork = (link: Link, farBus: string): boolean => link.lengthM <= STATION_M && branches.has(farBus);
  const isAtFeederVolts = (bus: string): boolean => (volts.get(bus) ?? 0) < 2 * feederVolts;
  const heads = tree
    .heads((link, farBus) => isAtFeederVolts(farBus) && !isBusWork(link, farBus))
    .filter(({ fedM }) => fedM > STATION_M);
  const headLines = new Set(heads.map(({ link }) => link.line));
  const busbars = new Set(heads.map(({ link }) => link.toBus));
  const feederOf = new Map<string, Head>();
  for (const head of heads) {
    const queue = feederOf.has(head.farBus) ? [] : [head.farBus];
    for (const bus of queue) {
      if (feederOf.has(bus)) continue;
      feederOf.set(bus, head);
      for (const link of topology.links(bus)) {
        if (!busbars.has(link.toBus)) queue.push(link.toBus);
        // The line that closes a ring at the busbar is not in the tree.
        else if (link.line?.kind === 'line' && !headLines.has(link.line)) heads.push({ link, farBus: bus, fedM: 0 });
      }
    }
  }
  const feeders = groupBy(heads, ({ farBus }) => feederOf.get(farBus));
  return [...feeders.values()].map((own) => own.map((head) => monitorOn(head, head.link.name)));
}

/** Further sources of an island are generators or ties, whose lines head no feeder. */
function firstSourceOfEachIsland(topology: Topology): string[] {
  const reached = new Set<string>();
  return topology.network.sources.flatMap(({ bus }) => {
    if (reached.has(bus)) return [];
    for (const other of topology.reach([[bus, 0]], () => 1).distanceM.keys()) reached.add(other);
    return [bus];
  });
}

/** The nominal voltage above 1 kV that has the most lines. */
function commonestVolts({ lines }: Network, volts: ReadonlyMap<string, number>): number {
  const primary = lines.filter(({ kind, bus1 }) => kind === 'line' && (volts.get(bus1) ?? 0) > LOW_VOLTAGE);
  const levels = [...groupBy(primary, ({ bus1 }) => volts.get(bus1) ?? 0)];
  return levels.sort(([, a], [, b]) => b.length - a.length)[0]?.[0] ?? Infinity;
}
