import type { Suspect } from './origins.js';
import type { Survey } from './survey.js';

/** Where every line of a bus is monitored, the currents' signs settle the matter, so the prior can be generous. */
const WATCHED_EDGE_PRIOR = 0.05;
const UNWATCHED_EDGE_PRIOR = 0.002;
const CAPACITOR_PRIOR = 0.05;
const OPEN_SWITCH_PRIOR = 0.005;

/** The buses at which a wave may come in from beyond the model: those of sources, and monitored ends. */
export function edgesOfModel({ faultCase, sightings }: Survey): Suspect[] {
  const { network, topology } = faultCase;
  const ends = sightings.map(({ monitor }) => monitor.bus).filter((bus) => topology.links(bus).length === 1);
  return [...new Set([...network.sources.map((source) => source.bus), ...ends])].map((bus) => {
    const watched = sightings.filter(({ monitor, current }) => monitor.bus === bus && current).length;
    return {
      kind: 'outside',
      bus,
      prior: watched >= topology.links(bus).length ? WATCHED_EDGE_PRIOR : UNWATCHED_EDGE_PRIOR,
    };
  });
}

/** The buses at which closing a switch starts a wave like a fault's. */
export function switchedBuses({ faultCase: { network } }: Survey): Suspect[] {
  const capacitors = new Set(network.shunts.filter((shunt) => shunt.kind === 'capacitor').map((shunt) => shunt.bus));
  const switches = new Set(network.lines.filter((line) => !line.closed).flatMap((line) => [line.bus1, line.bus2]));
  return [
    ...Array.from(capacitors, (bus): Suspect => ({ kind: 'capacitor', bus, prior: CAPACITOR_PRIOR })),
    ...Array.from(switches, (bus): Suspect => ({ kind: 'switch', bus, prior: OPEN_SWITCH_PRIOR })),
  ];
}
