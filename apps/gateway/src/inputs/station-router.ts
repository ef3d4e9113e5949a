import type { MonitorSettings } from '#config';
import { InputError, type Origin } from '#domain';
import type { Network } from '#network';
import type { Feeder, Fleet } from '#runtime';

/** What an input's settings say about where its measurements belong. */
export interface Target {
  feeder?: string;
  monitor?: string;
  channels?: MonitorSettings['channels'];
}

export interface Route extends Origin {
  network: Network;
  channels?: MonitorSettings['channels'];
}

const MAX_NAMES_SHOWN = 8;

const sameName = (a: string, b: string): boolean => a.trim().toLowerCase() === b.trim().toLowerCase();

function listed(names: readonly string[]): string {
  return names.slice(0, MAX_NAMES_SHOWN).join(', ') + (names.length > MAX_NAMES_SHOWN ? ' and more' : '');
}

/** A monitor's name as the model spells it. */
export function monitorNamed({ id, network }: Feeder, name: string): string {
  const monitor = network.monitors.find((candidate) => sameName(candidate.name, name));
  if (monitor) return monitor.name;
  const names = listed(network.monitors.map((candidate) => candidate.name));
  throw new InputError(`feeder "${id}" has no monitor "${name.slice(0, 128)}"; it has ${names}`);
}

/** Finds the monitors that a station feeds: a PMU's station name, an svID or a record's station. */
export class StationRouter {
  /** @param place The input's place in the configuration, for a monitor that the model lacks. */
  constructor(
    private readonly fleet: Fleet,
    private readonly target: Target,
    place: string,
  ) {
    try {
      if (target.monitor !== undefined) monitorNamed(this.feeders()[0], target.monitor);
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message, place) : error;
    }
  }

  private feeders(): Feeder[] {
    return this.target.feeder === undefined ? this.fleet.feeders : [this.fleet.get(this.target.feeder)];
  }

  /**
   * Several monitors may list one station, as do feeders that share a bus voltage.
   * @param alone No other station comes with this one, so it may be taken for the one that the target means.
   */
  routes(station: string, alone: boolean): Route[] {
    const feeders = this.feeders();
    const { monitor } = this.target;
    if (monitor !== undefined && alone) return [this.route(feeders[0], monitorNamed(feeders[0], monitor))];

    const listing = feeders.flatMap((feeder) =>
      feeder.monitors
        .filter(({ stations }) => stations.some((name) => sameName(name, station)))
        .map(({ id }) => this.route(feeder, id)),
    );
    if (listing.length > 0) return listing;

    const all = feeders.flatMap((feeder) => feeder.network.monitors.map(({ name }) => ({ feeder, name })));
    const named = all.filter(({ name }) => sameName(name, station));
    // A monitor that lists its stations has said that no others are its own.
    const implied = alone && all.length === 1 && feeders[0].monitors.every(({ stations }) => stations.length === 0);
    const found = implied ? all : named;
    if (found.length === 1) return [this.route(found[0].feeder, found[0].name)];
    if (found.length > 1) {
      const ids = listed(found.map(({ feeder }) => feeder.id));
      throw new InputError(`station "${station}" is a monitor on each of ${ids}; set "feeder" on this input`);
    }
    const names = listed([...new Set(all.map(({ name }) => name))]);
    const remedy = alone ? ', or set "feeder" and "monitor" on this input' : '';
    throw new InputError(
      `station "${station}" is none of the monitors (${names}); list it in a monitor's "stations"${remedy}`,
    );
  }

  private route(feeder: Feeder, monitorId: string): Route {
    const channels = this.target.channels ?? feeder.monitors.find(({ id }) => id === monitorId)?.channels;
    return { feederId: feeder.id, monitorId, network: feeder.network, channels };
  }
}
