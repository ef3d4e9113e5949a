// Each element's equations at a complex frequency s (rad/s), with w0 the network's own frequency.
//
//   line     Z(s) = R + s L - k s ln(s/w0) - k w0 pi/2        Y(s) = s C
//   shunt    a share of R in series with L or C, and the rest in parallel; both give G + jB at s = j w0
//   source   Zself = (Z0 + 2 Z1)/3, Zmutual = (Z0 - Z1)/3, each R + s X/w0, behind EMFs of equal size

import {
  add,
  type Complex,
  complex,
  type ComplexMatrix,
  div,
  log,
  mul,
  ONE,
  polar,
  scale,
  squareMatrix,
  sub,
  ZERO,
} from '#numerics';
import type { Line, Shunt, ShuntLeg, Source } from './network.js';

/** How Carson's earth return differs from its value at the network's frequency, for one henry of k. */
export function earthReturnOhmPerH(s: Complex, frequencyHz: number): Complex {
  const omega0 = 2 * Math.PI * frequencyHz;
  return scale(add(mul(s, log(scale(s, 1 / omega0))), complex((omega0 * Math.PI) / 2)), -1);
}

/** The whole line's series impedance, indexed like its `phases`. */
export function lineImpedance(line: Line, s: Complex, frequencyHz: number): ComplexMatrix {
  const earth = scale(earthReturnOhmPerH(s, frequencyHz), line.earthReturnH);
  return line.resistanceOhm.map((row, i) =>
    row.map((ohm, j) =>
      complex(ohm + s.re * line.inductanceH[i][j] + earth.re, s.im * line.inductanceH[i][j] + earth.im),
    ),
  );
}

/** The whole line's shunt admittance, indexed like its `phases`. */
export function lineAdmittance(line: Line, s: Complex): ComplexMatrix {
  return line.capacitanceF.map((row) => row.map((farad) => scale(s, farad)));
}

/** Three by three, indexed by phase. */
export function shuntAdmittance(shunt: Shunt, s: Complex, frequencyHz: number): ComplexMatrix {
  const perUnitS = scale(s, 1 / (2 * Math.PI * frequencyHz));
  const matrix = squareMatrix(3, () => ZERO);
  for (const leg of shunt.legs) {
    const admittance = legAdmittance(leg, shunt.seriesShare, perUnitS);
    const { from, to } = leg;
    matrix[from][from] = add(matrix[from][from], admittance);
    if (to === 'ground') continue;
    matrix[to][to] = add(matrix[to][to], admittance);
    matrix[from][to] = matrix[to][from] = sub(matrix[from][to], admittance);
  }
  return matrix;
}

/** `perUnitS` is s/w0. */
export function legAdmittance(
  { conductanceS, susceptanceS }: Pick<ShuntLeg, 'conductanceS' | 'susceptanceS'>,
  seriesShare: number,
  perUnitS: Complex,
): Complex {
  const [rising, falling] = [perUnitS, div(ONE, perUnitS)];
  const capacitive = susceptanceS > 0;
  const parallel = add(complex(conductanceS), scale(capacitive ? rising : falling, Math.abs(susceptanceS)));
  // A negative resistance in series with a reactance would have a pole in the right half-plane.
  if (seriesShare === 0 || conductanceS <= 0) return parallel;
  const ohm = div(ONE, complex(conductanceS, susceptanceS));
  const series = div(ONE, add(complex(ohm.re), scale(capacitive ? falling : rising, Math.abs(ohm.im))));
  return add(scale(series, seriesShare), scale(parallel, 1 - seriesShare));
}

/** Indexed like the source's `phases`. */
export function sourceImpedance(source: Source, s: Complex, frequencyHz: number): ComplexMatrix {
  const at = (ohm: Complex): Complex => add(complex(ohm.re), scale(s, ohm.im / (2 * Math.PI * frequencyHz)));
  const positive = at(source.positiveOhm);
  const mutual = scale(sub(at(source.zeroOhm), positive), 1 / 3);
  return squareMatrix(source.phases.length, (i, j) => (i === j ? add(positive, mutual) : mutual));
}

/** RMS phasors, indexed like the source's `phases`. As in OpenDSS, n phases lie 360/n degrees apart, so two are opposed. */
export function sourceEmfs({ phases, volts, angleRad }: Source): Complex[] {
  return phases.map((_, index) => polar(volts, angleRad - (2 * Math.PI * index) / phases.length));
}
