import type { FaultLaw } from './fault-law.js';

/** One unknown of the fault itself. */
export type FaultTerm =
  /** In each of some legs, given by their weights on the free currents. */
  | { quantity: 'resistance'; legs: number[][]; role: 'common' | 'own' | 'earth' }
  /** The volts of one of an arc's shapes, in each of the legs with these indices. */
  | { quantity: 'arc'; legs: number[]; role: 'common' | 'own' | 'edge'; shape: number }
  | { quantity: 'extra'; free: number; extra: number };

/** Where the terms that all legs share, and the path to the earth if there is one, stand in the list. */
export const RESISTANCE = 0;
export const ARC = 1;
export const EARTH = 2;

/** The legs of one fault differ by this share of what they have in common, and by at least the amount after it. */
const OWN_RESISTANCE_SIGMA = { share: 0.1, leastOhm: 0.05 };
const OWN_ARC_SIGMA_FRACTION = 0.2;
const EDGE_SIGMA_FRACTION = 0.5;
/** Wide enough to say nothing, and finite so that an open path to the earth stays solvable. */
const FREE_SIGMA = 1e6;
const HELD_SIGMA = 1e-4;

export function faultTermsOf({ legs, earth, currents }: FaultLaw, extraCount: number): FaultTerm[] {
  const all = legs.map((_, leg) => leg);
  const own = legs.length > 1 ? all : [];
  return [
    { quantity: 'resistance', legs, role: 'common' },
    { quantity: 'arc', legs: all, role: 'common', shape: 0 },
    ...(earth ? [{ quantity: 'resistance', legs: [earth], role: 'earth' } satisfies FaultTerm] : []),
    ...own.map((leg): FaultTerm => ({ quantity: 'resistance', legs: [legs[leg]], role: 'own' })),
    ...own.map((leg): FaultTerm => ({ quantity: 'arc', legs: [leg], role: 'own', shape: 0 })),
    ...[1, 2].map((shape): FaultTerm => ({ quantity: 'arc', legs: all, role: 'edge', shape })),
    ...currents.flatMap((_, free) =>
      Array.from({ length: extraCount }, (__, extra): FaultTerm => ({ quantity: 'extra', free, extra })),
    ),
  ];
}

/** Which of the common terms are held at zero, as neither can be negative. */
export interface Held {
  resistance: boolean;
  arc: boolean;
}

/** A term's prior standard deviation about zero, given the terms' present values. */
export function priorSigmaOf(term: FaultTerm, values: Float64Array, held: Held, peakVolts: number): number {
  if (term.quantity === 'extra') return peakVolts;
  if (term.quantity === 'resistance') {
    if (term.role === 'own')
      return OWN_RESISTANCE_SIGMA.leastOhm + OWN_RESISTANCE_SIGMA.share * Math.abs(values[RESISTANCE]);
    return term.role === 'common' && held.resistance ? HELD_SIGMA : FREE_SIGMA;
  }
  if (held.arc) return HELD_SIGMA;
  if (term.role === 'common') return FREE_SIGMA;
  return HELD_SIGMA + (term.role === 'own' ? OWN_ARC_SIGMA_FRACTION : EDGE_SIGMA_FRACTION) * Math.abs(values[ARC]);
}

/** The ohms between each pair of free currents, for the given value of each term. */
export function ohmsOf(terms: readonly FaultTerm[], valueOf: (term: number) => number, size: number): number[][] {
  const ohms = Array.from({ length: size }, () => Array.from({ length: size }, () => 0));
  terms.forEach((term, index) => {
    if (term.quantity !== 'resistance') return;
    for (const shares of term.legs) {
      shares.forEach((share, row) =>
        shares.forEach((other, column) => (ohms[row][column] += valueOf(index) * share * other)),
      );
    }
  });
  return ohms;
}
