import type { Topology } from '#network';

/** What lies on one side of an element, found without crossing it. */
export interface Side {
  buses: Set<string>;
  lines: Set<string>;
  hasSource: boolean;
}

export function sideOf(topology: Topology, bus: string, elementName: string): Side {
  const buses = new Set([bus]);
  const lines = new Set<string>();
  for (const from of buses) {
    for (const link of topology.links(from)) {
      if (link.name === elementName) continue;
      buses.add(link.toBus);
      if (link.line?.kind === 'line') lines.add(link.name);
    }
  }
  return { buses, lines, hasSource: topology.network.sources.some((source) => buses.has(source.bus)) };
}
