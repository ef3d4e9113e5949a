import { ARC_DEPARTURES } from './arc.js';
import type { FaultLaw } from './fault-law.js';

/** One unknown of the fault itself. */
export type FaultTerm =
  /** In each of some legs, given by their weights on the free currents. */
  | { quantity: 'resistance'; legs: number[][]; role: 'common' | 'own' | 'earth' }
  /** The volts of one of an arc's shapes, in each of the legs with these indices. */
  | { quantity: 'arc'; legs: number[]; role: 'common' | 'own' | 'departure'; shape: number }
  | { quantity: 'extra'; free: number; extra: number };

/** Where the terms that all legs share, and the path to the earth if there is one, stand in the list. */
export const RESISTANCE = 0;
export const ARC = 1;
export const EARTH = 2;

/** Assumed: the legs of one fault differ by these fractions of what they have in common. */
const OWN_SIGMA = { resistance: 0.1, leastOhm: 0.05, arc: 0.2 };
/** Wide enough to say nothing, and finite so that an open path to the earth stays solvable. */
const FREE_SIGMA = 1e6;
/** Far below any ohm or volt that a record can show. */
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
    ...ARC_DEPARTURES.map((_, at): FaultTerm => ({ quantity: 'arc', legs: all, role: 'departure', shape: at + 1 })),
    ...currents.flatMap((_, free) =>
      Array.from({ length: extraCount }, (__, extra): FaultTerm => ({ quantity: 'extra', free, extra })),
    ),
  ];
}

/** What is held at or near zero: a resistance that would be negative, and an arc or its lag that the record does not show. */
export interface Held {
  resistance: boolean;
  arc: boolean;
  lag: boolean;
}

/** A term's prior standard deviation about zero, given the terms' present values. */
export function priorSigmaOf(term: FaultTerm, values: Float64Array, held: Held, peakVolts: number): number {
  if (term.quantity === 'extra') return peakVolts;
  if (term.quantity === 'resistance') {
    if (term.role === 'own') return OWN_SIGMA.leastOhm + OWN_SIGMA.resistance * Math.abs(values[RESISTANCE]);
    return term.role === 'common' && held.resistance ? HELD_SIGMA : FREE_SIGMA;
  }
  if (held.arc) return HELD_SIGMA;
  if (term.role === 'common') return FREE_SIGMA;
  const fraction = term.role === 'own' ? OWN_SIGMA.arc : ARC_DEPARTURES[term.shape - 1][held.lag ? 'unseen' : 'sigma'];
  return HELD_SIGMA + fraction * Math.abs(values[ARC]);
}

/** The ohms between each pair of free currents, for the given value of each term. */
export function ohmsOf(terms: readonly FaultTerm[], valueOf: (term: number) => number, size: number): number[][] {
  const ohms = Array.from({ length: size }, () => Array.from({ length: size }, () => 0));
  terms.forEach((term, index) => {
    if (term.quantity !== 'resistance') return;
    for (const incidence of term.legs) {
      incidence.forEach((weight, row) =>
        incidence.forEach((other, column) => (ohms[row][column] += valueOf(index) * weight * other)),
      );
    }
  });
  return ohms;
}
