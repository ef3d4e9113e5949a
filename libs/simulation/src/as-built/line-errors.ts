import type { Line } from '#network';
import { mapMatrix } from '../map-matrix.js';
import { earthResistanceOhm, mutual } from '../plant/earth-return.js';

/** Each multiplies the modelled value. */
export interface LineErrors {
  length: number;
  /** The whole series impedance. */
  impedance: number;
  resistance: number;
  capacitance: number;
  earthResistance: number;
  earthInductance: number;
  /** Added to each conductor's self-inductance. */
  selfInductanceH?: number;
}

/** The earth's share of a lone conductor's self-inductance, which has no mutual term to show it. A two-core cable has none. */
const LONE_EARTH_SHARE = 0.4;

/** The line keeps its stated length, so a place keeps its share of it and the truth stays in the model's metres. */
export function withLineErrors(line: Line, frequencyHz: number, errors: LineErrors): Line {
  const { length, resistance, capacitance, earthResistance, earthInductance, selfInductanceH = 0 } = errors;
  const earthOhm = earthResistanceOhm(line, frequencyHz);
  const earthH = mutual(line.inductanceH) ?? (line.earthReturnH > 0 ? LONE_EARTH_SHARE : 0) * line.inductanceH[0][0];
  const series = length * errors.impedance;
  return {
    ...line,
    resistanceOhm: mapMatrix(
      line.resistanceOhm,
      (ohm) => series * ((ohm - earthOhm) * resistance + earthOhm * earthResistance),
    ),
    inductanceH: mapMatrix(
      line.inductanceH,
      (henry, row, column) =>
        series * (henry + earthH * (earthInductance - 1) + (row === column ? selfInductanceH : 0)),
    ),
    capacitanceF: mapMatrix(line.capacitanceF, (farad) => farad * length * capacitance),
    earthReturnH: line.earthReturnH * series * earthResistance,
  };
}
