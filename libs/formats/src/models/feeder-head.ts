import { InputError } from '#domain';
import { type Monitor, type Network, Topology } from '#network';
import type { ModelWarnings } from './warnings.js';

/** A monitor at the start of the first line beyond the source's transformers, regulators and switches. */
export function feederHeadMonitor(network: Network, file: string, warnings: ModelWarnings): Monitor {
  const { back } = new Topology(network).reach([[network.sources[0].bus, 0]], () => 1);
  const fedM = new Map<string, number>();
  for (const [bus, link] of [...back].reverse()) {
    fedM.set(link.toBus, (fedM.get(link.toBus) ?? 0) + (fedM.get(bus) ?? 0) + link.lengthM);
  }
  const beyondLine = new Set<string>();
  const heads: { monitor: Monitor; lengthM: number }[] = [];
  for (const [bus, link] of back) {
    const isLine = link.line?.kind === 'line';
    if (isLine || beyondLine.has(link.toBus)) beyondLine.add(bus);
    if (!isLine || beyondLine.has(link.toBus)) continue;
    const monitor: Monitor = { name: 'head', bus: link.toBus, element: { kind: 'line', name: link.name } };
    heads.push({ monitor, lengthM: link.lengthM + (fedM.get(bus) ?? 0) });
  }
  if (heads.length === 0)
    throw new InputError(`no line is connected to the source bus ${network.sources[0].bus}`, file);
  const { monitor } = heads.reduce((longest, head) => (head.lengthM > longest.lengthM ? head : longest));
  if (heads.length > 1) {
    warnings.add(
      `Line.${monitor.element.name}`,
      `taken as the feeder head, since it feeds the longest of ${heads.length} circuits; add a Monitor to choose another`,
    );
  }
  return monitor;
}
