import { NotObservableError } from '#domain';
import { type Network, type Topology, topologyOf } from '#network';
import { leastBy, sum } from '#numerics';
import { type Recording, energyOfChangeJ } from './recording.js';

/** A place where the voltage, and the current into the zone, are both measured. */
export interface Port {
  bus: string;
  /** The current is the sum of these recordings' currents, each with its sign. */
  feeds: { recording: number; sign: 1 | -1 }[];
}

/** The part of a network between its monitors. What lies outside needs no model, as the ports' measurements stand in. */
export interface Zone {
  network: Network;
  /** The network that it was cut from. */
  whole: Network;
  /** The first carries the most of the fault's current. */
  ports: Port[];
  /** Buses in the order that a walk from the first port meets them. */
  buses: string[];
}

/** Cuts the network at every monitor and returns the part that the disturbance came from. */
export function faultedZone(network: Network, recordings: readonly Recording[]): Zone {
  const cut = cutAt(network, recordings);
  const topology = topologyOf(cut);
  const spanS = 1 / network.frequencyHz;
  const energiesJ = recordings.map((recording) => energyOfChangeJ(recording, spanS));
  const intoZoneJ = ({ feeds }: Port): number => sum(feeds.map(({ recording, sign }) => sign * energiesJ[recording]));

  const ports = recordings.map((item, recording): Port => ({ bus: cutBus(item), feeds: [{ recording, sign: 1 }] }));
  for (const bus of new Set(recordings.map(({ monitor }) => monitor.bus))) {
    const feeds = recordings.flatMap(({ monitor }, recording) =>
      monitor.bus === bus ? [{ recording, sign: -1 as const }] : [],
    );
    ports.push({ bus, feeds });
  }

  const zones: Zone[] = [];
  for (const port of ports) {
    if (zones.some((zone) => zone.ports.includes(port))) continue;
    const inside = new Set(walk(topology, port.bus));
    // With one monitor the detector has already said that the fault lies ahead of it, or on its load side.
    const own = ports.filter(({ bus }) => inside.has(bus));
    const strength = ({ feeds }: Port): number =>
      sum(feeds.map(({ recording }) => recordings[recording].capture.disturbance.peakCurrentA));
    own.sort((a, b) => strength(b) - strength(a));
    zones.push({ network: within(cut, inside), whole: network, ports: own, buses: walk(topology, own[0].bus) });
  }
  const withLines = zones.filter((zone) => zone.network.lines.some(({ kind }) => kind === 'line'));
  const zone = leastBy(withLines, (candidate) => sum(candidate.ports.map(intoZoneJ)));
  if (!zone) throw new NotObservableError('no line is connected to the monitor');
  return zone;
}

/** No bus of a model can have this name. */
function cutBus({ monitor }: Recording): string {
  return `${monitor.bus}\n${monitor.name}`;
}

function cutAt(network: Network, recordings: readonly Recording[]): Network {
  const moved = (kind: string, name: string, bus: string): string => {
    const at = recordings.find(
      ({ monitor }) => monitor.bus === bus && monitor.element.kind === kind && monitor.element.name === name,
    );
    return at ? cutBus(at) : bus;
  };
  const newBuses = recordings.flatMap((recording) =>
    network.buses
      .filter(({ name }) => name === recording.monitor.bus)
      .map((bus) => ({ ...bus, name: cutBus(recording) })),
  );
  return {
    ...network,
    buses: [...network.buses, ...newBuses],
    lines: network.lines.map((line) => ({
      ...line,
      bus1: moved('line', line.name, line.bus1),
      bus2: moved('line', line.name, line.bus2),
    })),
    transformers: network.transformers.map((transformer) => {
      const windings = transformer.windings.map((w) => ({ ...w, bus: moved('transformer', transformer.name, w.bus) }));
      // An untouched transformer stays the same object, which keeps its spectra cached.
      return windings.some((w, index) => w.bus !== transformer.windings[index].bus)
        ? { ...transformer, windings }
        : transformer;
    }),
  };
}

function walk(topology: Topology, start: string): string[] {
  const met = new Set([start]);
  for (const bus of met) for (const { toBus } of topology.links(bus)) met.add(toBus);
  return [...met];
}

function within(network: Network, buses: ReadonlySet<string>): Network {
  return {
    ...network,
    buses: network.buses.filter(({ name }) => buses.has(name)),
    lines: network.lines.filter((line) => line.closed && buses.has(line.bus1)),
    shunts: network.shunts.filter(({ bus }) => buses.has(bus)),
    transformers: network.transformers.filter(({ windings }) => buses.has(windings[0].bus)),
    sources: network.sources.filter(({ bus }) => buses.has(bus)),
  };
}
