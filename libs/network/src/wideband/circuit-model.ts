import type { ModelPriors } from '#domain';
import { type Complex, ONE } from '#numerics';
import type { Network } from '../network.js';
import type { Terminal } from '../transformer.js';
import type { Band } from './band.js';
import { type Branch, type Elements, transformerBranches } from './branches.js';
import { type Conductor, conductorsOf } from './conductors.js';
import { shuntBranches } from './loads.js';
import type { MeshPlan } from './mesh.js';
import type { Parameters, Term } from './parameters.js';
import { sourceElements } from './sources.js';

export interface ModelContext {
  network: Network;
  /** Every bus, from the first port outwards. */
  buses: readonly string[];
  band: Band;
  priors: ModelPriors;
  /** Receives a parameter for each thing that the priors leave uncertain. */
  parameters: Parameters;
}

/** What was measured before the fault. */
export interface PreFault {
  /** The power that the network drew, when that tells how heavily it was loaded. */
  drawnW?: number;
  /** Takes the model's RMS phasors to the peak phasors of the band. */
  emfScale?: Complex;
}

/** A network's elements at the frequencies of a band, as functions of the parameters. */
export interface CircuitModel extends Elements {
  band: Band;
  plan: MeshPlan;
  /** By line. */
  conductors: Conductor[];
  lengths: Term[][];
}

/** Each parameter costs time, so only the longest lines have their own. The errors of the rest widen the interval. */
const MOST_FITTED_LENGTHS = 8;
/** At the top of the band. The first term that a piece's series leaves out is then 0.2 % of its admittance. */
const LONGEST_PIECE_RAD = 1;

/** `terminations` are further branches that close the network's ports. */
export function circuitModelOf(context: ModelContext, terminations: Branch[], preFault: PreFault = {}): CircuitModel {
  const { network, buses, band, priors, parameters } = context;
  const conductors = conductorsOf(context);
  const longest = new Set(network.lines.toSorted((a, b) => b.lengthM - a.lengthM).slice(0, MOST_FITTED_LENGTHS));
  const lengths = network.lines.map((line) =>
    longest.has(line) && line.kind === 'line' ? parameters.term(`length ${line.name}`, priors.length) : [],
  );
  const sources = sourceElements(context, preFault.emfScale ?? ONE);
  const branches = [
    ...terminations,
    ...sources.flatMap((source) => source.branches),
    ...transformerBranches(network, band),
    ...shuntBranches(context, preFault.drawnW),
  ];
  const plan = {
    lines: network.lines,
    buses,
    terminals: branches.flatMap(({ from, to }): Terminal[] => (to ? [from, to] : [from])),
    longestPieceM: conductors.map(({ secondsPerM }) => LONGEST_PIECE_RAD / (2 * Math.PI * band.bandHz * secondsPerM)),
  };
  return { band, plan, conductors, lengths, branches, injections: sources.flatMap((source) => source.injections) };
}
