import type { Place } from '#domain';
import type { Line, Topology } from '#network';
import { clamp } from '#numerics';

export type Measured = Place & { distanceM: number };

/**
 * The distance along the lines between two places, through the bus where their paths from the source divide, or one
 * that their lines share.
 * Unlike `Topology.measureFrom` it searches no whole network, so it can be asked for every pair of strikes.
 */
export function pathDistanceM(a: Measured, b: Measured, topology: Topology): number {
  if (a.line.toLowerCase() === b.line.toLowerCase()) return Math.abs(a.offsetM - b.offsetM);
  const [lineA, lineB] = [topology.line(a.line), topology.line(b.line)];
  if (!lineA || !lineB) return Infinity;
  const [pathA, pathB] = [topology.pathTo(a), topology.pathTo(b)];
  if (pathA.includes(lineB) || pathB.includes(lineA)) return Math.abs(a.distanceM - b.distanceM);
  let sharedM = 0;
  for (let index = 0; pathA[index] === pathB[index]; index++) sharedM += pathA[index].lengthM;
  const toBusM = (place: Place, line: Line, bus: string): number =>
    bus === line.bus1 ? place.offsetM : bus === line.bus2 ? line.lengthM - place.offsetM : Infinity;
  const viaBusM = [lineA.bus1, lineA.bus2].map((bus) => toBusM(a, lineA, bus) + toBusM(b, lineB, bus));
  return Math.min(Math.abs(a.distanceM + b.distanceM - 2 * sharedM), ...viaBusM);
}

/** The place at this distance on the path to another, or as far past it as its line goes. */
export function placeOnPathTo(end: Measured, distanceM: number, topology: Topology): Measured {
  const path = topology.pathTo(end);
  const last = path.at(-1);
  // A line that the model no longer has, or no longer feeds, keeps its strikes where they were.
  if (!last || !Number.isFinite(topology.distanceM(end))) {
    return { line: end.line, offsetM: end.offsetM, distanceM: end.distanceM };
  }
  const busM = (bus: string): number => topology.fromSource.distanceM.get(bus) ?? Infinity;
  const entersAtBus1 = (line: Line): boolean =>
    line === last
      ? busM(line.bus1) + end.offsetM <= busM(line.bus2) + line.lengthM - end.offsetM
      : busM(line.bus1) <= busM(line.bus2);
  const startM = (line: Line): number => busM(entersAtBus1(line) ? line.bus1 : line.bus2);
  const line = path.findLast((each) => each.kind === 'line' && startM(each) <= distanceM) ?? last;
  const alongM = clamp(distanceM - startM(line), 0, line.lengthM);
  const place = { line: line.name, offsetM: entersAtBus1(line) ? alongM : line.lengthM - alongM };
  return { ...place, distanceM: topology.distanceM(place) };
}
