// A source whose Z2 differs from its Z1 is not reciprocal, so it cannot stand in a symmetric matrix. It adds
// D = (1/Z2 - 1/Z1) n n^H / 3 at its node s, where n = [1, a, a^2]. Woodbury's identity corrects the inverse, source by source:
//
//   Z'[i][j] = Z[i][j] - Z[i][s] G Z[s][j]      G = (1 + D Z[s][s])^-1 D
import { PHASES } from '#domain';
import { block, type BlockFactors, div, mul, ONE, polar, squareMatrix, sub } from '#numerics';
import type { NodalModel } from './nodal-model.js';

/** Each correction holds two blocks for every node. Any further source keeps Z2 = Z1. */
const MAX_CORRECTIONS = 16;

export interface Correction {
  node: number;
  /** Z[i][s] G, by node. */
  toward: block.Matrix[];
  /** Z[s][j], by node. */
  from: block.Matrix[];
}

export function negativeSequenceCorrections(model: NodalModel, factors: BlockFactors): Correction[] {
  const corrections: Correction[] = [];
  for (const { bus, phases, positiveOhm, negativeOhm } of model.network.sources) {
    if (!negativeOhm || phases.length < PHASES.length || corrections.length === MAX_CORRECTIONS) continue;
    const node = model.node(bus);
    const siemens = sub(div(ONE, negativeOhm), div(ONE, positiveOhm));
    const added = block.matrix(
      squareMatrix(3, (i, j) => mul(siemens, polar(1 / 3, (2 * Math.PI * (i - j)) / 3))),
      phases,
    );
    const symmetric = factors.solve([[node, block.IDENTITY]]);
    const column = symmetric.map((ohms, other) => corrected(ohms, other, node, corrections));
    const gain = block.mul(block.invert(block.mulAdd(block.IDENTITY, added, column[node])), added);
    corrections.push({
      node,
      toward: column.map((ohms) => block.mul(ohms, gain)),
      from: symmetric.map((ohms, other) => corrected(block.transpose(ohms), node, other, corrections)),
    });
  }
  return corrections;
}

/** Z'[row][column], from the symmetric network's Z[row][column]. */
export function corrected(
  ohms: block.Matrix,
  row: number,
  column: number,
  corrections: readonly Correction[],
): block.Matrix {
  return corrections.reduce((total, { toward, from }) => block.mulAdd(total, toward[row], from[column], -1), ohms);
}
