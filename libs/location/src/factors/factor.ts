import type { Place } from '#domain';
import type { Line } from '#network';
import type { FaultCase } from '../methods/method.js';

/** The log of the probability of some reports, if the fault is at a place. A constant may be left out. */
export type PlaceLogLikelihood = (line: Line, offsetM: number) => number;

/** One kind of report, which weighs the answer of every method. */
export interface Factor {
  name: string;
  /** The probability that its reports as a whole say nothing of this fault. Leave it out if each allows for that. */
  blunder?: number;
  /** Undefined when the case holds none of its reports. */
  logLikelihood(faultCase: FaultCase): PlaceLogLikelihood | undefined;
  /** What is wrong with its reports, given the final place where there is one. */
  warnings?(faultCase: FaultCase, place: Place | undefined): string[];
}
