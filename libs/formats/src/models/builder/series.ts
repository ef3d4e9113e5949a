import { LimitError } from '#domain';
import { type Complex, kronReduce, squareMatrix } from '#numerics';
import {
  capacitancePerM,
  DEFAULT_EARTH_OHM_M,
  earthShare,
  impedancePerM,
  misplacement,
  type PlacedConductor,
} from '../conductors.js';
import type { Fields } from '../fields.js';
import { MODEL_LIMITS } from '../model.js';
import { scaleMatrix } from '../sequence.js';

/** The phase matrices of a series element at power frequency, for some length of it or for all. */
export interface SeriesConstants {
  resistanceOhm: number[][];
  reactanceOhm: number[][];
  capacitanceF: number[][];
  /** How much of the earth's frequency dependence the phases feel. By default all of it, and in a cable none. */
  earthShare?: number;
}

export interface SequenceValues {
  r1: number;
  x1: number;
  r0: number;
  x0: number;
  c1: number;
  c0: number;
}

/** No overhead line has this much capacitance. */
export const CABLE_FARADS_PER_M = 50e-12;
/** The rule of thumb for overhead lines. */
export const ZERO_PER_POSITIVE = 3;
export const NO_ZERO_SEQUENCE = `no R0 or X0 is given, so ${ZERO_PER_POSITIVE} times R and X is assumed; earth faults may be misplaced by a fifth of their distance or more`;

/** An overhead line's zero-sequence capacitance is about half its positive-sequence one. A screened cable's is all of it. */
export function usualZeroFarads(positiveFarads: number, lengthM: number): number {
  return positiveFarads > CABLE_FARADS_PER_M * lengthM ? positiveFarads : positiveFarads / 2;
}

/** Some of the conductors of a transposed three-phase line. */
export function sequenceConstants(phases: number, { r1, x1, r0, x0, c1, c0 }: SequenceValues): SeriesConstants {
  const matrix = (positive: number, zero: number): number[][] =>
    squareMatrix(phases, (i, j) => (zero - positive) / 3 + (i === j ? positive : 0));
  return { resistanceOhm: matrix(r1, r0), reactanceOhm: matrix(x1, x0), capacitanceF: matrix(c1, c0) };
}

/** The conductors of `keep`, with all others at earth potential. */
export function reducedConstants(ohms: Complex[][], farads: number[][], keep: readonly number[]): SeriesConstants {
  const reduced = kronReduce(ohms, keep);
  return {
    resistanceOhm: reduced.map((row) => row.map(({ re }) => re)),
    reactanceOhm: reduced.map((row) => row.map(({ im }) => im)),
    capacitanceF: keep.map((i) => keep.map((j) => farads[i][j])),
  };
}

/** `units` of these constants in series, and `parallel` such circuits side by side. */
export function scaledConstants(constants: SeriesConstants, units: number, parallel = 1): SeriesConstants {
  return {
    ...constants,
    resistanceOhm: scaleMatrix(constants.resistanceOhm, units / parallel),
    reactanceOhm: scaleMatrix(constants.reactanceOhm, units / parallel),
    capacitanceF: scaleMatrix(constants.capacitanceF, units * parallel),
  };
}

/** Works out each arrangement of conductors once, as many lines share one. */
export class Geometries {
  private readonly known = new Map<string, SeriesConstants>();

  constructor(private readonly frequencyHz: number) {}

  /** For one metre. The phases come first among the conductors, and the rest are earthed. */
  perMetre(
    conductors: PlacedConductor[],
    phases: number,
    owner: Pick<Fields, 'place' | 'error'>,
    earthOhmM = DEFAULT_EARTH_OHM_M,
  ): SeriesConstants {
    const key = JSON.stringify([conductors, phases, earthOhmM]);
    const known = this.known.get(key);
    if (known) return known;
    if (this.known.size >= MODEL_LIMITS.geometries)
      throw new LimitError(`more than ${MODEL_LIMITS.geometries} arrangements of conductors`, owner.place);
    if (conductors.length > MODEL_LIMITS.conductors)
      throw new LimitError(`a line has ${MODEL_LIMITS.conductors} conductors at most`, owner.place);
    const problem = misplacement(conductors);
    if (problem) throw owner.error(`the line ${problem}`);
    const ohms = impedancePerM(conductors, this.frequencyHz, earthOhmM);
    const constants = {
      ...reducedConstants(ohms, capacitancePerM(conductors), [...Array(phases).keys()]),
      earthShare: earthShare(conductors, phases, this.frequencyHz, earthOhmM),
    };
    this.known.set(key, constants);
    return constants;
  }
}
