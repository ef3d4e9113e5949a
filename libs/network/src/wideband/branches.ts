import type { Phase } from '#domain';
import { type Complex, ZERO, add, scale } from '#numerics';
import type { Network, Source, Transformer } from '../network.js';
import { transformerAdmittance } from '../transformer.js';
import type { Band } from './band.js';
import type { Term } from './parameters.js';
import type { Spectrum } from './spectra.js';

export interface Terminal {
  bus: string;
  phase: Phase;
}

/** An admittance between two terminals, or from one to the ground, times `base` plus the shift of its terms. */
export interface Branch {
  from: Terminal;
  to?: Terminal;
  admittance: Spectrum;
  base: number;
  terms: Term[];
}

interface Coupled {
  terminals: Terminal[];
  matrix: Complex[][];
}

export function transformerBranches(network: Network, band: Band): Branch[] {
  return network.transformers.flatMap((transformer) =>
    branchesOf(
      band,
      overBand(transformer, band, (s) => transformerAdmittance(transformer, s, network.frequencyHz)),
      [],
    ),
  );
}

const MOST_BANDS_KEPT = 8;
const kept = new WeakMap<Source | Transformer, Map<string, Coupled[]>>();

/** The transient's frequencies recur from fault to fault, so their matrices are kept. */
export function overBand(element: Source | Transformer, band: Band, at: (s: Complex) => Coupled): Coupled[] {
  const bands = kept.get(element) ?? new Map<string, Coupled[]>();
  const key = `${band.transient.to} ${band.periodS}`;
  if (bands.size >= MOST_BANDS_KEPT && !bands.has(key)) bands.clear();
  const transient = bands.get(key) ?? band.s.slice(0, band.transient.to).map(at);
  kept.set(element, bands.set(key, transient));
  return [...transient, ...band.s.slice(band.steady.from).map(at)];
}

/** Any symmetric admittance matrix is a set of branches: -Y_ij between terminals, and each row's sum to the ground. */
export function branchesOf(band: Band, bySlot: Coupled[], terms: Term[]): Branch[] {
  const { terminals, matrix } = bySlot[0];
  return terminals.flatMap((from, row) => {
    const admittance = band.all.of((slot) => bySlot[slot].matrix[row].reduce(add, ZERO));
    const branches: Branch[] = [{ from, admittance, base: 1, terms }];
    terminals.slice(0, row).forEach((to, column) => {
      if (matrix[row][column].re === 0 && matrix[row][column].im === 0) return;
      const mutual = band.all.of((slot) => scale(bySlot[slot].matrix[row][column], -1));
      branches.push({ from, to, admittance: mutual, base: 1, terms });
    });
    return branches;
  });
}
