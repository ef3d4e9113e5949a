// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import type { OriginHypothesis } from './origins.js';
import type { ArrivalSet } from '../fronts/arrival-set.js';

/**
 * A recorder at a station is set off by faults beyond it about as often as by its own lines'. The prior is kept well
 * below that, since a missed fault costs more than a false one, and lower still at a source that nothing watches.
 */
const WATCHED_EDGE_PRIOR = 0.05;
const UNWATCHED_EDGE_PRIOR = 0.002;
const CAPACITOR_PRIOR = 0.05;
const OPEN_SWITCH_PRIOR = 0.005;

/** The buses at which a wave may come in from beyond the model: those of sources, and monitored ends. */
export function edgesOfModel({ faultCase, arrivals }: ArrivalSet): OriginHypothesis[] {
  const { network, topology } = faultCase;
  const ends = arrivals.map(({ monitor }) => monitor.bus).filter((bus) => topology.links(bus).length === 1);
  return [...new Set([...network.sources.map((source) => source.bus), ...ends])].map((bus) => {
    const watched = arrivals.filter(({ monitor }) => monitor.bus === bus).length;
    return {
      kind: 'outside',
      bus,
      prior: watched >= topology.links(bus).length ? WATCHED_EDGE_PRIOR : UNWATCHED_EDGE_PRIOR,
    };
  });
}

/** The buses at which closing a switch starts a wave like a fault's. */
export function switchedBuses({ faultCase: { network } }: ArrivalSet): OriginHypothesis[] {
  const capacitors = new Set(network.shunts.filter((shunt) => shunt.kind === 'capacitor').map((shunt) => shunt.bus));
  const switches = new Set(network.lines.filter((line) => !line.closed).flatMap((line) => [line.bus1, line.bus2]));
  return [
    ...Array.from(capacitors, (bus): OriginHypothesis => ({ kind: 'capacitor', bus, prior: CAPACITOR_PRIOR })),
    ...Array.from(switches, (bus): OriginHypothesis => ({ kind: 'switch', bus, prior: OPEN_SWITCH_PRIOR })),
  ];
}
