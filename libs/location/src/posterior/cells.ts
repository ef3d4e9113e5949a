// The posterior, on a grid of short cells. Every metre of line is as likely as any other beforehand. With f the
// likelihood of a method scaled to an area of 1, e its chance of a blunder, L the lines' length and w the factors:
//
//   p(x)  ~  w(x) * product over the methods of [(1 - e) f(x) + e / L]
//
// The term in which every method has blundered is spread over the whole network, and is kept apart as `unexplained`.
import type { Line, Topology } from '#network';
import { sum } from '#numerics';
import { type TreeBranch, distanceOn, feederTreeOf } from './feeder-tree.js';
import { type Likelihood, type LikelihoodPiece, edgesOf, logLikelihoodAt } from './likelihood.js';

/** A short length of line, and the probability that the fault is in it. */
export interface Cell {
  line: Line;
  branch: TreeBranch;
  /** Of its middle. */
  offsetM: number;
  distanceM: number;
  widthM: number;
  probability: number;
  /** The likeliest piece of each method here, that of the highest density first. */
  pieces: LikelihoodPiece[];
}

/** What the factors together say of each place. */
export interface Weighting {
  at(line: Line, offsetM: number): number;
  /** The whole network, with probabilities that are proportional to `at` and add up to its mean. */
  cells: Cell[];
}

export interface Posterior {
  cells: Cell[];
  /** The probability that no method is right, and what it would be without the factors. */
  unexplained: number;
  unexplainedByMethods: number;
  /** Given that some method is right, the probability that all are. */
  agreement: number;
}

/** Clocks, sensors and models fail in ways that no misfit shows. A judgement, with no field data to measure it by. */
const LEAST_BLUNDER = 0.005;
/** A piece whose log-area is this far below the largest holds under a millionth of the probability. */
const NEGLIGIBLE_LOG_AREA = 14;
/** No cell is longer than the lines' total over this, so that a factor that varies along a line is followed. */
const FEWEST_CELLS = 200;

export function posteriorOf(likelihoods: readonly Likelihood[], topology: Topology, weighting?: Weighting): Posterior {
  const { lengthM } = feederTreeOf(topology);
  const pieces = likelihoods.map((likelihood) => relevantPieces(likelihood, topology));
  const cells = gridOf(pieces.flat(), topology);
  const methods = likelihoods.map(({ blunder = 0, isMixture }, index) => ({
    blunder: Math.max(LEAST_BLUNDER, blunder),
    values: densitiesOf(pieces[index], cells, isMixture),
  }));

  const product = (term: (method: (typeof methods)[number]) => number): number =>
    methods.reduce((total, method) => total * term(method), 1);
  const allBlunder = product(({ blunder }) => blunder / lengthM) * lengthM;
  let [unweighted, agreeing] = [0, 0];
  cells.forEach((cell, at) => {
    const density = product(({ blunder, values }) => (1 - blunder) * values[at].density + blunder / lengthM);
    const mass = Math.max(0, density - allBlunder / lengthM) * cell.widthM;
    const own = methods.map(({ values }) => values[at]).sort((a, b) => b.density - a.density);
    cell.pieces = own.flatMap(({ piece }) => piece ?? []);
    cell.probability = mass * (weighting?.at(cell.line, cell.offsetM) ?? 1);
    unweighted += mass;
    agreeing += cell.widthM * product(({ blunder, values }) => (1 - blunder) * values[at].density);
  });
  const unexplained = allBlunder * (weighting ? probabilityOf(weighting.cells) : 1);
  const total = probabilityOf(cells) + unexplained;
  for (const cell of cells) cell.probability /= total;
  return {
    cells,
    unexplained: unexplained / total,
    unexplainedByMethods: allBlunder / (allBlunder + unweighted),
    agreement: agreeing / unweighted,
  };
}

export function probabilityOf(cells: readonly Cell[]): number {
  return cells.reduce((total, { probability }) => total + probability, 0);
}

/** Cells over the whole of some lines, without probabilities. */
export function evenCells(lines: readonly Line[], topology: Topology): Cell[] {
  const whole = (line: Line): LikelihoodPiece => ({
    line,
    boundsM: [0, line.lengthM],
    offsetM: 0,
    sigmaM: Infinity,
    logLikelihood: 0,
  });
  return gridOf(lines.map(whole), topology);
}

/** Scaled so that the highest is 1. A method may work on a reduced copy of the network, so lines go by name. */
function relevantPieces({ pieces }: Likelihood, topology: Topology): LikelihoodPiece[] {
  const logArea = ({ logLikelihood, sigmaM, boundsM }: LikelihoodPiece): number =>
    logLikelihood + Math.log(Math.min(sigmaM, boundsM[1] - boundsM[0]));
  const finite = pieces.filter((piece) => Number.isFinite(logArea(piece) + piece.offsetM));
  const largest = finite.reduce((most, piece) => Math.max(most, logArea(piece)), -Infinity);
  return finite
    .filter((piece) => logArea(piece) > largest - NEGLIGIBLE_LOG_AREA)
    .map((piece) => ({
      ...piece,
      line: topology.line(piece.line.name) ?? piece.line,
      logLikelihood: piece.logLikelihood - largest,
    }));
}

function byLine(pieces: readonly LikelihoodPiece[]): Map<Line, LikelihoodPiece[]> {
  const groups = new Map<Line, LikelihoodPiece[]>();
  for (const piece of pieces) if (!groups.get(piece.line)?.push(piece)) groups.set(piece.line, [piece]);
  return groups;
}

function gridOf(pieces: readonly LikelihoodPiece[], topology: Topology): Cell[] {
  const tree = feederTreeOf(topology);
  return [...byLine(pieces)].flatMap(([line, own]) => {
    const edges = new Set(own.flatMap((piece) => edgesOf(piece, tree.lengthM / FEWEST_CELLS)));
    const edgesM = [...edges].sort((a, b) => a - b);
    return edgesM.slice(1).flatMap((toM, at): Cell[] => {
      const [offsetM, widthM] = [(edgesM[at] + toM) / 2, toM - edgesM[at]];
      const branch = tree.branchAt(line, offsetM);
      if (!branch) return [];
      return [{ line, branch, offsetM, distanceM: distanceOn(branch, offsetM), widthM, probability: 0, pieces: [] }];
    });
  });
}

/** One method's likelihood in each cell, scaled to an area of 1. */
function densitiesOf(
  pieces: readonly LikelihoodPiece[],
  cells: readonly Cell[],
  isMixture = false,
): { density: number; piece?: LikelihoodPiece }[] {
  const onLine = byLine(pieces);
  const values = cells.map(({ line, offsetM }) => {
    let [total, highest, likeliest]: [number, number, LikelihoodPiece?] = [0, 0];
    for (const piece of onLine.get(line) ?? []) {
      const value = Math.exp(logLikelihoodAt(piece, offsetM));
      total += value;
      if (value > highest) [highest, likeliest] = [value, piece];
    }
    return { density: isMixture ? total : highest, piece: likeliest };
  });
  const area = sum(values.map(({ density }, at) => density * cells[at].widthM));
  for (const value of values) value.density = value.density / area || 0;
  return values;
}
