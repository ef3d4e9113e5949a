import { deriveId, type FaultType } from '#domain';
import { type Network, topologyOf } from '#network';
import { sum } from '#numerics';
import { daysBetween } from '../days.js';
import { Cluster } from './cluster.js';
import { speedingUpAt } from './speeding-up.js';
import { inOrderOfTime, type LinePlace, type Signature, type Strike } from './strike.js';

/** Says that the spot which holds this event's strike was mended. */
export interface Repair {
  eventId: string;
  timeNs: bigint;
}

/** A place that struck more than once. */
export interface Spot {
  /** From its first strike. */
  id: string;
  type: FaultType;
  signature: Signature;
  location: LinePlace;
  /** Every plausible place, best first. */
  candidates: LinePlace[];
  /** Oldest first. */
  strikes: Strike[];
  /** The time of the strike that showed it to be speeding up. */
  warnedNs?: bigint;
  /** The sustained faults that came there after its first strikes, oldest first. */
  failures: Strike[];
  /** Later strikes there start a new spot. */
  repairedNs?: bigint;
}

/** Strikes join at these odds. They are below 1, since a place that has struck is likelier than others to strike. */
const LEAST_ODDS = 0.2;
/** A failure ends a spot's warning, so the link needs better. */
const LEAST_FAILURE_ODDS = 1;

/** A spot that strikes again sooner after a failure was not mended, or the fault was another's, and so it goes on. */
const MENDED_AFTER_DAYS = 30;

/** The spots of one feeder, oldest first. The order in which strikes are given does not matter. */
export function gatherSpots(strikes: readonly Strike[], network: Network, repairs: readonly Repair[] = []): Spot[] {
  const topology = topologyOf(network);
  const lengthM = sum(network.lines.map((line) => line.lengthM));
  const open = new Set<Cluster>();
  const ended = new Map<Cluster, bigint | undefined>();
  const end = (cluster: Cluster, repairedNs?: bigint): void => {
    open.delete(cluster);
    ended.set(cluster, repairedNs);
  };
  const likeliest = (leastOdds: number, overlapPerM: (other: Cluster) => number): Cluster | undefined => {
    let [best, bestOdds]: [Cluster | undefined, number] = [undefined, leastOdds];
    for (const other of open) {
      const odds = lengthM * other.strikes.length * overlapPerM(other);
      if (odds > bestOdds) [best, bestOdds] = [other, odds];
    }
    return best;
  };
  const join = (cluster: Cluster): void => {
    const host = likeliest(LEAST_ODDS, (other) => (other.isLike(cluster) ? other.overlapPerM(cluster, true) : 0));
    if (!host) return void open.add(cluster);
    open.delete(host);
    host.absorb(cluster);
    // It has moved, and may now meet a strike that first seemed to be elsewhere.
    join(host);
  };

  for (const entry of [...strikes, ...repairs].sort(inOrderOfTime)) {
    for (const cluster of open) {
      const failure = cluster.failures.length > 0 && finalFailure(cluster);
      if (failure && daysBetween(failure.timeNs, entry.timeNs) > MENDED_AFTER_DAYS) end(cluster);
    }
    if (isStrike(entry)) {
      const cluster = new Cluster(entry, topology);
      const failed = likeliest(LEAST_FAILURE_ODDS, (other) =>
        mayEnd(cluster, other) ? other.overlapPerM(cluster, false) : 0,
      );
      if (failed) failed.failures.push(entry);
      else join(cluster);
    } else {
      const mended = [...open].find((cluster) => cluster.strikes.some(({ eventId }) => eventId === entry.eventId));
      if (mended) end(mended, entry.timeNs);
    }
  }
  return [...open, ...ended.keys()]
    .filter((cluster) => cluster.strikes.length > 1)
    .map((cluster) => ({ ...spotOf(cluster), repairedNs: ended.get(cluster) }))
    .sort((a, b) => inOrderOfTime(a.strikes[0], b.strikes[0]));
}

/** The failure after which it has not struck. */
export function finalFailure({ strikes, failures }: Pick<Spot, 'strikes' | 'failures'>): Strike | undefined {
  const failure = failures.at(-1);
  return failure && failure.timeNs > strikes[strikes.length - 1].timeNs ? failure : undefined;
}

/** A joint that fails often takes the other phases with it, so one shared phase is enough. */
function mayEnd(fault: Cluster, { strikes, phases }: Cluster): boolean {
  const hasWarned = strikes.length > 1 && strikes[0].signature !== 'sustained';
  return fault.strikes[0].signature === 'sustained' && hasWarned && (fault.phases & phases) !== 0;
}

function spotOf(cluster: Cluster): Spot {
  const { strikes, failures } = cluster;
  const [{ eventId, type, signature }] = strikes;
  const candidates = cluster.places();
  const warnedNs = speedingUpAt(strikes.map(({ timeNs }) => timeNs));
  return {
    id: deriveId('spot', eventId),
    type,
    signature,
    location: candidates[0],
    candidates,
    strikes,
    failures,
    warnedNs,
  };
}

function isStrike(entry: Strike | Repair): entry is Strike {
  return 'candidates' in entry;
}
