// A load flow whose admittances and sources depend on a few unknowns x:
//
//   (Y0 + sum of c_t(x) Y_t) V = sum of c_t(x) J_t        Y dV/dx = sum of (dc_t/dx) (J_t - Y_t V)
//
// Each term t is a group of loads, a bank, a generator, a part of a tapped transformer or a phase of a source.
import { block, BlockFactors } from '#numerics';
import type { NodalModel } from '../nodal/nodal-model.js';

export type Block = [row: number, column: number, admittance: block.Matrix];

export interface FlowTerm {
  coefficient(x: Float64Array): number;
  /** Both triangles of Y_t. */
  blocks: Block[];
  currents?: [node: number, currents: block.Vector][];
}

export type NodeVolts = (node: number) => block.Vector;

export interface LinearisedFlow {
  values: number[];
  /** For each unknown, the derivative of each value. */
  slopes: number[][];
}

/** Small, as a regulator's current is the difference of two terms that are up to 1e5 times larger. */
const DIFFERENCE_STEP = 1e-8;
const ONES = [1, 0, 1, 0, 1, 0];

/** Solves the flow at x, and gives what `observe` reads from it with the derivatives of that. */
export function lineariseFlow(
  model: NodalModel,
  terms: readonly FlowTerm[],
  x: Float64Array,
  observe: (volts: NodeVolts, x: Float64Array) => number[],
): LinearisedFlow {
  const coefficients = terms.map((term) => term.coefficient(x));
  const matrix = model.equations().withoutLoads.copy();
  terms.forEach(({ blocks }, t) => {
    for (const [row, column, admittance] of blocks)
      if (row <= column) matrix.add(row, column, block.scale(admittance, coefficients[t]));
  });
  const factors = new BlockFactors(matrix);
  const driven = terms.flatMap(({ currents = [] }, t) =>
    currents.map(([node, amps]) => [node, block.diagonal(block.scale(amps, coefficients[t]))] as const),
  );
  const volts = factors.solve(driven).map((columns) => block.apply(columns, ONES));
  const values = observe((node) => volts[node], x);

  const injected = terms.map(({ blocks, currents = [] }) => [
    ...currents,
    ...blocks.map(
      ([row, column, admittance]) => [row, block.scale(block.apply(admittance, volts[column]), -1)] as const,
    ),
  ]);
  const slopes: number[][] = [];
  // The solver takes three right-hand sides at once, as the columns of a block.
  for (let first = 0; first < x.length; first += 3) {
    const moved = [...x.subarray(first, first + 3).keys()].map((column) =>
      x.map((value, k) => (k === first + column ? value + DIFFERENCE_STEP : value)),
    );
    const rightSides = new Map<number, number[]>();
    moved.forEach((movedX, column) => {
      terms.forEach((term, t) => {
        const change = term.coefficient(movedX) - coefficients[t];
        if (change === 0) return;
        for (const [node, amps] of injected[t]) {
          const sides = rightSides.get(node) ?? block.ZERO_MATRIX.slice();
          for (let i = 0; i < 6; i++) sides[6 * (i >> 1) + 2 * column + (i & 1)] += change * amps[i];
          rightSides.set(node, sides);
        }
      });
    });
    const changes = factors.solve(rightSides);
    moved.forEach((movedX, column) => {
      const unit = ONES.map((one, i) => (i >> 1 === column ? one : 0));
      const movedValues = observe((node) => block.add(volts[node], block.apply(changes[node], unit)), movedX);
      slopes.push(movedValues.map((value, i) => (value - values[i]) / DIFFERENCE_STEP));
    });
  }
  return { values, slopes };
}
