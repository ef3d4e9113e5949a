// A sparse complex symmetric matrix of 3x3 blocks, factored as Y = U' D U in minimum-degree order.
// Takahashi's recurrence then gives the inverse on the pattern of U, at about the cost of the factoring:
//
//   Z[k][j] = -sum over i of U[k][i] Z[i][j]      Z[k][k] = D[k]^-1 - sum over i of U[k][i] Z[i][k]
import * as block from './block.js';

/** The order of elimination and the blocks that it touches. It depends only on which nodes are joined. */
export class BlockPattern {
  readonly order: number[] = [];
  /** For each node, its neighbours that are eliminated after it. */
  readonly later: number[][];
  /** Where each node's blocks towards `later` start in a list of all such blocks. */
  readonly firstSlot: number[];
  readonly slotCount: number;

  constructor(
    readonly size: number,
    edges: Iterable<readonly [number, number]>,
  ) {
    const neighbours = Array.from({ length: size }, () => new Set<number>());
    for (const [a, b] of edges) {
      if (a === b) continue;
      neighbours[a].add(b);
      neighbours[b].add(a);
    }
    this.later = neighbours.map(() => []);
    this.firstSlot = neighbours.map(() => -1);
    let slots = 0;
    for (let degree = 1; this.order.length < size; degree++) {
      const ready = [...neighbours.keys()];
      for (let node = ready.pop(); node !== undefined; node = ready.pop()) {
        if (this.firstSlot[node] >= 0 || neighbours[node].size > degree) continue;
        this.order.push(node);
        this.later[node] = [...neighbours[node]];
        this.firstSlot[node] = slots;
        slots += neighbours[node].size;
        for (const other of neighbours[node]) {
          neighbours[other].delete(node);
          for (const fill of neighbours[node]) if (fill !== other) neighbours[other].add(fill);
          ready.push(other);
        }
      }
    }
    this.slotCount = slots;
  }

  /** Where block [row][column] is kept, or -1 when its transpose is kept instead. */
  slot(row: number, column: number): number {
    const index = this.later[row].indexOf(column);
    return index < 0 ? -1 : this.firstSlot[row] + index;
  }
}

/** A symmetric matrix on a pattern. */
export class BlockMatrix {
  constructor(
    readonly pattern: BlockPattern,
    readonly diagonal = Array<block.Matrix>(pattern.size).fill(block.ZERO_MATRIX),
    readonly upper = Array<block.Matrix>(pattern.slotCount).fill(block.ZERO_MATRIX),
  ) {}

  copy(): BlockMatrix {
    return new BlockMatrix(this.pattern, this.diagonal.slice(), this.upper.slice());
  }

  /** The two nodes are the same or were joined in the pattern. */
  at(row: number, column: number): block.Matrix {
    if (row === column) return this.diagonal[row];
    const slot = this.pattern.slot(row, column);
    return slot >= 0 ? this.upper[slot] : block.transpose(this.upper[this.pattern.slot(column, row)]);
  }

  /** Adds to block [row][column], and so its transpose to [column][row]. */
  add(row: number, column: number, value: block.Matrix): void {
    const slot = this.pattern.slot(row, column);
    if (row === column) this.diagonal[row] = block.add(this.diagonal[row], value);
    else if (slot >= 0) this.upper[slot] = block.add(this.upper[slot], value);
    else this.add(column, row, block.transpose(value));
  }
}

export class BlockFactors {
  /** D^-1 on the diagonal and U above it. */
  private readonly factors: BlockMatrix;

  /** @param held Nodes that are tied to zero, as if by an infinite diagonal. */
  constructor(matrix: BlockMatrix, held: ReadonlySet<number> = new Set()) {
    this.factors = matrix.copy();
    const { pattern, diagonal, upper } = this.factors;
    for (const node of pattern.order) {
      diagonal[node] = held.has(node) ? block.ZERO_MATRIX : block.invert(diagonal[node]);
      const later = pattern.later[node];
      const first = pattern.firstSlot[node];
      for (let i = 0; i < later.length; i++) {
        const below = block.transpose(upper[first + i]);
        upper[first + i] = block.mul(diagonal[node], upper[first + i]);
        diagonal[later[i]] = block.mulAdd(diagonal[later[i]], below, upper[first + i], -1);
        for (let j = 0; j < i; j++)
          this.factors.add(later[i], later[j], block.mulAdd(block.ZERO_MATRIX, below, upper[first + j], -1));
      }
    }
  }

  /** Solves for three right-hand sides at once, given as the columns of a block at some nodes. */
  solve(rightSides: Iterable<readonly [node: number, value: block.Matrix]>): block.Matrix[] {
    const { pattern, diagonal, upper } = this.factors;
    const values = Array<block.Matrix>(pattern.size).fill(block.ZERO_MATRIX);
    for (const [node, value] of rightSides) values[node] = block.add(values[node], value);
    for (const node of pattern.order) {
      if (values[node] === block.ZERO_MATRIX) continue;
      pattern.later[node].forEach((other, index) => {
        values[other] = block.mulAdd(
          values[other],
          block.transpose(upper[pattern.firstSlot[node] + index]),
          values[node],
          -1,
        );
      });
      values[node] = block.mul(diagonal[node], values[node]);
    }
    for (let step = pattern.size - 1; step >= 0; step--) {
      const node = pattern.order[step];
      const later = pattern.later[node];
      for (let index = 0; index < later.length; index++) {
        values[node] = block.mulAdd(values[node], upper[pattern.firstSlot[node] + index], values[later[index]], -1);
      }
    }
    return values;
  }

  /** The blocks of the inverse on the diagonal and between joined nodes. */
  inverse(): BlockMatrix {
    const { pattern, diagonal, upper } = this.factors;
    const inverse = new BlockMatrix(pattern, diagonal.slice());
    for (let step = pattern.size - 1; step >= 0; step--) {
      const node = pattern.order[step];
      const later = pattern.later[node];
      const first = pattern.firstSlot[node];
      for (let j = 0; j < later.length; j++) {
        let across = block.ZERO_MATRIX;
        for (let i = 0; i < later.length; i++)
          across = block.mulAdd(across, upper[first + i], inverse.at(later[i], later[j]), -1);
        inverse.upper[first + j] = across;
        inverse.diagonal[node] = block.mulAdd(inverse.diagonal[node], upper[first + j], block.transpose(across), -1);
      }
    }
    return inverse;
  }
}
