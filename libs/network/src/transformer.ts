// On each limb, with u the coil voltages in per unit of their tapped ratings and winding 1 as the reference:
//
//   Zb[i][i] = z(1,i)    Zb[i][j] = (z(1,i) + z(1,j) - z(i,j))/2    z(i,j) = r_i + r_j + x_ij s/w0
//   coil currents = B' Zb^-1 B u, where row i of B takes u_i - u_1
//
// The core's loss and magnetising branch lie across winding 2. Star points are then reduced away.

import type { Phase } from '#domain';
import {
  add,
  type Complex,
  complex,
  type ComplexMatrix,
  div,
  invertComplex,
  kronReduce,
  ONE,
  scale,
  squareMatrix,
  sub,
  ZERO,
} from '#numerics';
import type { Transformer } from './network.js';

export interface Terminal {
  bus: string;
  phase: Phase;
}

export interface TerminalAdmittance {
  terminals: Terminal[];
  /** Currents into the terminals from their voltages to ground. */
  matrix: ComplexMatrix;
}

/** Gives a winding with no earth a defined voltage. */
const ANTI_FLOAT_PU = 1e-7;
const MIN_EARTHING_OHM = 1e-6;
const GROUND = -1;

export function transformerAdmittance(transformer: Transformer, s: Complex, frequencyHz: number): TerminalAdmittance {
  const { windings, limbVa } = transformer;
  const perUnitS = scale(s, 1 / (2 * Math.PI * frequencyHz));
  const terminals = terminalsOf(transformer);
  const starPoint = (winding: number): number => terminals.length + winding;
  const nodeOf = (winding: number, end: Phase | 'neutral'): number => {
    if (end === 'neutral') return windings[winding].neutral === 'solid' ? GROUND : starPoint(winding);
    return terminals.findIndex(({ bus, phase }) => bus === windings[winding].bus && phase === end);
  };
  const matrix = squareMatrix(terminals.length + windings.length, () => ZERO);
  const stamp = (row: number, column: number, siemens: Complex): void => {
    if (row !== GROUND && column !== GROUND) matrix[row][column] = add(matrix[row][column], siemens);
  };

  const limb = limbAdmittancePu(transformer, perUnitS);
  windings.forEach((one, i) => {
    windings.forEach((other, j) => {
      const siemens = scale(limb[i][j], limbVa / (one.coilVolts * one.tap * other.coilVolts * other.tap));
      one.coils.forEach(({ from, to }, coil) => {
        const [otherFrom, otherTo] = [nodeOf(j, other.coils[coil].from), nodeOf(j, other.coils[coil].to)];
        stamp(nodeOf(i, from), otherFrom, siemens);
        stamp(nodeOf(i, to), otherTo, siemens);
        stamp(nodeOf(i, from), otherTo, scale(siemens, -1));
        stamp(nodeOf(i, to), otherFrom, scale(siemens, -1));
      });
    });
    const leak = complex((ANTI_FLOAT_PU * limbVa) / one.coilVolts ** 2);
    for (const { from, to } of one.coils) for (const node of [nodeOf(i, from), nodeOf(i, to)]) stamp(node, node, leak);
    if (typeof one.neutral === 'string') return;
    const earthingOhm = add(
      complex(Math.max(one.neutral.resistanceOhm, MIN_EARTHING_OHM)),
      scale(perUnitS, one.neutral.reactanceOhm),
    );
    stamp(starPoint(i), starPoint(i), div(ONE, earthingOhm));
  });
  return { terminals, matrix: kronReduce(matrix, [...terminals.keys()]) };
}

function terminalsOf({ windings }: Transformer): Terminal[] {
  const terminals: Terminal[] = [];
  for (const { bus, coils } of windings) {
    for (const phase of coils.flatMap(({ from, to }) => [from, to])) {
      if (phase === 'neutral' || terminals.some((known) => known.bus === bus && known.phase === phase)) continue;
      terminals.push({ bus, phase });
    }
  }
  return terminals;
}

function limbAdmittancePu(
  { windings, leakagePu, noLoadLossPu, magnetisingPu }: Transformer,
  perUnitS: Complex,
): ComplexMatrix {
  const between = (i: number, j: number): Complex =>
    i === j
      ? ZERO
      : add(complex(windings[i].resistancePu + windings[j].resistancePu), scale(perUnitS, leakagePu[i + j - 1]));
  const branches = invertComplex(
    squareMatrix(windings.length - 1, (i, j) =>
      scale(sub(add(between(0, i + 1), between(0, j + 1)), between(i + 1, j + 1)), 0.5),
    ),
  );
  const incidence = (branch: number, winding: number): number => (winding === 0 ? -1 : Number(winding === branch + 1));
  const limb = squareMatrix(windings.length, (i, j) =>
    branches.flatMap((row, p) => row.map((cell, q) => scale(cell, incidence(p, i) * incidence(q, j)))).reduce(add),
  );
  limb[1][1] = add(limb[1][1], add(complex(noLoadLossPu), div(complex(magnetisingPu), perUnitS)));
  return limb;
}
