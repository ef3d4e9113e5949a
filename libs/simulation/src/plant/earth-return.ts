import type { Line } from '#network';
import { complex, invertComplex, mean, sum } from '#numerics';
import { earthImpedance } from '../circuit/admittance.js';
import type { Coil, EarthStage } from '../circuit/circuit.js';
import { mapMatrix } from '../map-matrix.js';

// Current in the earth crowds towards the surface as frequency rises: its resistance grows in proportion and its
// inductance falls by k for each factor of e. A chain of equal inductors k d, each with a resistor across it and with
// corners a factor exp(d) apart, does the same. What the chain has at the rated frequency is taken out of R and L.

const SPACING = 1.6;
const LOWEST_CORNER = 1 / 20;
const MAX_STAGES = 8;
/** The share of the conductors' common impedance that the chain may take before they would stop being passive. */
const PASSIVE_SHARE = 0.95;

export type SeriesImpedance = Pick<Coil, 'resistanceOhm' | 'inductanceH' | 'earth'>;

/** The most that can be taken from every element of a positive-definite matrix while it stays so. */
export function commonPart(matrix: number[][]): number {
  const inverse = invertComplex(mapMatrix(matrix, (value) => complex(value)));
  return 1 / sum(inverse.flat().map(({ re }) => re));
}

/** The mean of the mutual terms. Undefined for a lone conductor. */
export function mutual(matrix: number[][]): number | undefined {
  const values = matrix.flatMap((row, index) => row.slice(0, index));
  return values.length > 0 ? mean(values) : undefined;
}

/** The part of each conductor's resistance that lies in the common return. */
export function earthResistanceOhm(line: Line, frequencyHz: number): number {
  return mutual(line.resistanceOhm) ?? line.earthReturnH * Math.PI ** 2 * frequencyHz;
}

function chain(earthReturnH: number, omegaRadS: number, count: number): EarthStage[] {
  return Array.from({ length: count }, (_, index) => ({
    // The last stage also stands in for the loss of all those above it.
    inductanceH: (earthReturnH * SPACING) / (index === count - 1 ? 1 - Math.exp(-SPACING) : 1),
    poleRadS: omegaRadS * LOWEST_CORNER * Math.exp(SPACING * index),
  }));
}

/** A cable whose sheath carries the return has little common impedance, and so gets a shorter chain or none. */
export function withEarthReturn(line: Line, frequencyHz: number): SeriesImpedance {
  const { resistanceOhm, inductanceH, earthReturnH } = line;
  const omegaRadS = 2 * Math.PI * frequencyHz;
  for (let count = earthReturnH > 0 ? MAX_STAGES : 0; count > 0; count--) {
    const earth = chain(earthReturnH, omegaRadS, count);
    const rated = earthImpedance(earth, complex(0, omegaRadS));
    const ratedH = rated.im / omegaRadS;
    if (rated.re < PASSIVE_SHARE * commonPart(resistanceOhm) && ratedH < PASSIVE_SHARE * commonPart(inductanceH)) {
      return {
        resistanceOhm: mapMatrix(resistanceOhm, (ohm) => ohm - rated.re),
        inductanceH: mapMatrix(inductanceH, (henry) => henry - ratedH),
        earth,
      };
    }
  }
  return { resistanceOhm, inductanceH, earth: [] };
}
