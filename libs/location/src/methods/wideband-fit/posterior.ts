// Every metre of line is as likely as any other beforehand, so the probability of a place is proportional to
// exp(-cost / 2 T) times the likelihood of the indicators' reports. T > 1 allows for what the model leaves out.
import type { Candidate, Place } from '#domain';
import type { Line, Topology } from '#network';
import { Z_95, clamp, sum } from '#numerics';
import { type Stretch, costWithin, deviationM, lowestPoint } from './estimation/cost-parabola.js';

/** A short length of line and the probability that the fault is in it. */
interface Cell extends Place {
  distanceM: number;
  widthM: number;
  mass: number;
}

export interface Weighing {
  topology: Topology;
  lines: readonly Line[];
  temperature: number;
  likelihood: (line: string) => number;
  /** A further standard deviation at a place, from errors that the cost does not know of. */
  blurM: (place: Place) => number;
}

const CELLS_PER_DEVIATION = 4;
const MOST_DEVIATIONS = 6;
const MOST_CANDIDATES = 12;
const LEAST_MASS = 0.002;

/** The likeliest branches, each with the middle of its probability as the place. */
export function candidatesOf(stretches: readonly Stretch[], weighing: Weighing): Candidate[] {
  let cells = cellsOf(stretches, weighing);
  const candidates: Candidate[] = [];
  while (candidates.length < MOST_CANDIDATES && sum(cells.map(({ mass }) => mass)) > LEAST_MASS) {
    const upstream = upstreamLines(cells, weighing.topology);
    const way = likeliestWay(cells, upstream);
    const middle = quantileOf(way, 0.5);
    const above = upstream(middle.line);
    const isOnBranch = ({ line }: Cell): boolean => above.has(line) || upstream(line).has(middle.line);
    const branch = cells.filter(isOnBranch);
    cells = cells.filter((cell) => !isOnBranch(cell));
    candidates.push(describe(middle, branch, weighing));
  }
  return candidates.sort((a, b) => b.probability - a.probability);
}

function describe(middle: Cell, branch: Cell[], { blurM }: Weighing): Candidate {
  const { line, offsetM, distanceM } = middle;
  const reachM = (share: number): number => {
    const end = quantileOf(branch, share);
    return Math.hypot(Math.abs(end.distanceM - distanceM) + end.widthM / 2, Z_95 * blurM(middle));
  };
  const intervalM: [number, number] = [Math.max(0, distanceM - reachM(0.025)), distanceM + reachM(0.975)];
  return { line, offsetM, distanceM, intervalM, probability: Math.min(1, sum(branch.map(({ mass }) => mass))) };
}

function cellsOf(stretches: readonly Stretch[], { topology, lines, temperature, likelihood }: Weighing): Cell[] {
  const penalties = new Map<number, number>();
  const penaltyOf = ({ piece }: Stretch): number => {
    const penalty = penalties.get(piece.line) ?? -2 * temperature * Math.log(likelihood(lines[piece.line].name));
    penalties.set(piece.line, penalty);
    return penalty;
  };
  const lows = stretches.map((stretch) => lowestPoint(stretch).cost + penaltyOf(stretch));
  const least = lows.reduce((a, b) => (b < a ? b : a), Infinity);
  const plausible = stretches.filter((_, index) => lows[index] - least < temperature * MOST_DEVIATIONS ** 2);

  const cells = [...new Set(plausible.map(({ piece }) => piece.line))].flatMap((index) => {
    const own = plausible.filter(({ piece }) => piece.line === index);
    const edgesM = [...new Set(own.flatMap((stretch) => edgesOf(stretch, temperature)))].sort((a, b) => a - b);
    return edgesM.slice(1).map((toM, at): Cell => {
      const place = { line: lines[index].name, offsetM: (edgesM[at] + toM) / 2 };
      const cost = Math.min(...own.map((stretch) => costWithin(stretch, place.offsetM))) + penaltyOf(own[0]);
      const widthM = toM - edgesM[at];
      return {
        ...place,
        distanceM: topology.distanceM(place),
        widthM,
        mass: widthM * Math.exp((least - cost) / (2 * temperature)),
      };
    });
  });
  const total = sum(cells.map(({ mass }) => mass));
  return cells.filter(({ mass }) => mass > 1e-7 * total).map((cell) => ({ ...cell, mass: cell.mass / total }));
}

/** Fine near the lowest point, and ending where the probability does. */
function edgesOf(stretch: Stretch, temperature: number): number[] {
  const { fromM, toM } = stretch.piece;
  const stepM = Math.min(deviationM(stretch) * Math.sqrt(temperature), toM - fromM) / CELLS_PER_DEVIATION;
  const { offsetM } = lowestPoint(stretch).point;
  const half = CELLS_PER_DEVIATION * MOST_DEVIATIONS;
  return Array.from({ length: 2 * half + 2 }, (_, index) => clamp(offsetM + (index - half - 0.5) * stepM, fromM, toM));
}

/** For each line that has cells, the lines on the way to it from the source, itself included. */
function upstreamLines(cells: readonly Cell[], topology: Topology): (line: string) => Set<string> {
  const ways = new Map<string, Set<string>>();
  for (const cell of cells)
    if (!ways.has(cell.line)) ways.set(cell.line, new Set(topology.pathTo(cell).map(({ name }) => name)));
  return (line) => ways.get(line) ?? new Set();
}

/** The cells on the way from the source that holds the most probability. */
function likeliestWay(cells: readonly Cell[], upstream: (line: string) => Set<string>): Cell[] {
  const masses = new Map<string, number>();
  for (const { line, mass } of cells) masses.set(line, (masses.get(line) ?? 0) + mass);
  const totals = [...masses.keys()].map((end) => ({
    end,
    mass: sum([...upstream(end)].map((line) => masses.get(line) ?? 0)),
  }));
  const way = upstream(totals.reduce((a, b) => (b.mass > a.mass ? b : a)).end);
  return cells.filter(({ line }) => way.has(line));
}

function quantileOf(cells: readonly Cell[], share: number): Cell {
  const sorted = cells.toSorted((a, b) => a.distanceM - b.distanceM);
  let left = share * sum(sorted.map(({ mass }) => mass));
  return sorted.find(({ mass }) => (left -= mass) <= 0) ?? sorted[sorted.length - 1];
}
