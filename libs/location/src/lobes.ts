import type { Candidate, Place } from '#domain';
import type { Line, Topology } from '#network';
import { Z_95, sum } from '#numerics';

/** A share of the probability, gathered about one point of a line. */
export interface Lobe {
  line: Line;
  offsetM: number;
  /** One standard deviation; infinite when the lobe is spread evenly over `stretchM`. */
  sigmaM: number;
  boundsM: [number, number];
  probability: number;
}

export type PlacedCandidate = Candidate & Place;

/** A crew at a junction sees this far along each of its lines. */
const SAME_PLACE_M = 50;
/** Of all the lines' length: on a busbar, 50 m would be everywhere. */
const SAME_PLACE_SHARE = 0.01;
const LEAST_INTERVAL_SHARE = 0.025;
const LEAST_PROBABILITY = 0.005;
const MOST_CANDIDATES = 12;
/** Clocks, picks and models fail in ways that no misfit shows. */
const MOST_PROBABILITY = 0.995;
const RIVAL_SHARE = 0.25;
const WHOLE_LINE_SHARE = 0.99;

/** Joins the lobes that describe one place. They come most probable first. */
export function candidatesOf(lobes: readonly Lobe[], topology: Topology): PlacedCandidate[] {
  const candidates: PlacedCandidate[] = [];
  let rest = lobes;
  while (rest.length > 0 && candidates.length < MOST_CANDIDATES) {
    const [lead] = rest;
    const members = new Set(rest.filter(belongsWith(lead, topology)));
    rest = rest.filter((lobe) => !members.has(lobe));
    const probability = sum(Array.from(members, (lobe) => lobe.probability));
    const bounds = [...members]
      .filter((lobe) => lobe === lead || lobe.probability >= LEAST_INTERVAL_SHARE * probability)
      .flatMap((lobe) => distanceBoundsM(lobe, topology));
    const place = placeOf(lead);
    candidates.push({
      ...place,
      distanceM: topology.distanceM(place),
      intervalM: [Math.max(0, Math.min(...bounds)), Math.max(...bounds)],
      probability: Math.min(1, probability) * MOST_PROBABILITY,
    });
  }
  return candidates
    .sort((a, b) => b.probability - a.probability)
    .filter((candidate, rank) => rank === 0 || candidate.probability >= LEAST_PROBABILITY);
}

/** Says so when the best place has a rival, or is a whole stretch of line. */
export function ambiguityWarnings(lobes: readonly Lobe[], candidates: readonly PlacedCandidate[]): string[] {
  const [best, ...others] = candidates;
  const rivals = others.filter((other) => other.probability >= RIVAL_SHARE * best.probability);
  const blind = lobes.find(
    (lobe) => lobe.line.name === best.line && lobe.offsetM === best.offsetM && lobe.sigmaM === Infinity,
  );
  const inWords = ({ line, offsetM }: Place): string => `${line} at ${offsetM.toFixed(0)} m`;
  const warnings: string[] = [];
  if (blind) {
    const [fromM, toM] = best.intervalM.map(Math.round);
    warnings.push(
      `The monitors cannot separate places along ${best.line} that are ${fromM} to ${toM} m from the source: all of them give the same signals.`,
    );
  }
  if (rivals.length > 0)
    warnings.push(`The monitors cannot separate ${inWords(best)} from ${rivals.map(inWords).join(' or ')}.`);
  return warnings;
}

function belongsWith(lead: Lobe, topology: Topology): (lobe: Lobe) => boolean {
  const apartM = topology.measureFrom(placeOf(lead));
  const [fromM, toM] = offsetBoundsM(lead);
  const sameM = Math.min(SAME_PLACE_M, SAME_PLACE_SHARE * sum(topology.network.lines.map(({ lengthM }) => lengthM)));
  const run = isBlind(lead) ? runOf(lead.line, topology) : undefined;
  return (lobe) => {
    const [lowM, highM] = offsetBoundsM(lobe);
    if (lobe.line === lead.line) return lowM <= toM + sameM && highM >= fromM - sameM;
    if (run?.has(lobe.line) && isBlind(lobe)) return true;
    return [lowM, highM].every((offsetM) => apartM({ line: lobe.line.name, offsetM }) <= sameM);
  };
}

function isBlind({ sigmaM, boundsM, line }: Lobe): boolean {
  return sigmaM === Infinity && boundsM[1] - boundsM[0] > WHOLE_LINE_SHARE * line.lengthM;
}

/** The lines that follow on from a line with no junction between: one branch, to a crew. */
export function runOf(line: Line, topology: Topology): Set<Line> {
  const run = new Set([line]);
  for (const { bus1, bus2 } of run) {
    const joints = [bus1, bus2].map((bus) => topology.links(bus)).filter((links) => links.length === 2);
    for (const link of joints.flat()) if (link.line) run.add(link.line);
  }
  return run;
}

function offsetBoundsM({ offsetM, sigmaM, boundsM }: Lobe): [number, number] {
  return [Math.max(boundsM[0], offsetM - Z_95 * sigmaM), Math.min(boundsM[1], offsetM + Z_95 * sigmaM)];
}

function distanceBoundsM(lobe: Lobe, topology: Topology): number[] {
  const distanceAt = (offsetM: number): number => topology.distanceM({ line: lobe.line.name, offsetM });
  if (lobe.sigmaM < Infinity) return [-Z_95, Z_95].map((score) => distanceAt(lobe.offsetM) + score * lobe.sigmaM);
  // On a loop the distance from the source peaks inside the stretch.
  const [nearM, farM] = lobe.boundsM.map(distanceAt);
  return [nearM, farM, (nearM + farM + lobe.boundsM[1] - lobe.boundsM[0]) / 2];
}

function placeOf({ line, offsetM }: Lobe): Place {
  return { line: line.name, offsetM };
}
