import { BoundedMap } from '#domain';
import { type Complex, ZERO, add, scale } from '#numerics';
import type { ShuntLeg, Source, Transformer } from '../network.js';
import type { Terminal, TerminalAdmittance } from '../transformer.js';
import type { Band } from './band.js';
import type { Factor } from './parameters.js';
import type { Spectrum } from './spectra.js';

/** Lies between two terminals, or from one to the ground. Its spectrum is multiplied by each of its factors. */
export interface TwoTerminal {
  from: Terminal;
  to?: Terminal;
  factors: Factor[];
}

export interface Branch extends TwoTerminal {
  admittance: Spectrum;
}

/** A current source that drives into `from`. */
export interface Injection extends TwoTerminal {
  current: Spectrum;
}

export interface Elements {
  branches: Branch[];
  injections: Injection[];
}

export function joined(parts: Elements[]): Elements {
  return {
    branches: parts.flatMap(({ branches }) => branches),
    injections: parts.flatMap(({ injections }) => injections),
  };
}

export function endsOf(bus: string, { from, to }: Pick<ShuntLeg, 'from' | 'to'>): Pick<TwoTerminal, 'from' | 'to'> {
  return { from: { bus, phase: from }, to: to === 'ground' ? undefined : { bus, phase: to } };
}

const MOST_BANDS_KEPT = 8;
const kept = new WeakMap<Source | Transformer, BoundedMap<string, TerminalAdmittance[]>>();

/** An element's matrix in each slot. The transient's frequencies recur from fault to fault, so theirs are kept. */
export function overBand(
  element: Source | Transformer,
  band: Band,
  at: (s: Complex) => TerminalAdmittance,
): TerminalAdmittance[] {
  const bands = kept.get(element) ?? new BoundedMap<string, TerminalAdmittance[]>(MOST_BANDS_KEPT);
  const key = `${band.transient.to} ${band.periodS}`;
  const transient = bands.getOrCreate(key, () => band.s.slice(0, band.transient.to).map(at));
  kept.set(element, bands);
  return [...transient, ...band.s.slice(band.steady.from).map(at)];
}

/** Any symmetric admittance matrix is a set of branches: -Y_ij between terminals, and each row's sum to the ground. */
export function branchesOf(band: Band, bySlot: TerminalAdmittance[], factors: Factor[]): Branch[] {
  const { terminals, matrix } = bySlot[0];
  return terminals.flatMap((from, row) => {
    const admittance = band.all.of((slot) => bySlot[slot].matrix[row].reduce(add, ZERO));
    const branches: Branch[] = [{ from, admittance, factors }];
    terminals.slice(0, row).forEach((to, column) => {
      if (matrix[row][column].re === 0 && matrix[row][column].im === 0) return;
      const mutual = band.all.of((slot) => scale(bySlot[slot].matrix[row][column], -1));
      branches.push({ from, to, admittance: mutual, factors });
    });
    return branches;
  });
}
