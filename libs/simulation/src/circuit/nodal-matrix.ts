import type { Complex } from '#numerics';
import { GROUND, LEAK_S } from './circuit.js';

/** Eliminates the nodes of fewest neighbours first. Returns each node, in order, with those that it still touches. */
function eliminationOrder(nodeCount: number, cliques: readonly number[][]): Map<number, number[]> {
  const neighbours = Array.from({ length: nodeCount }, () => new Set<number>());
  const join = (nodes: readonly number[]): void => {
    for (const a of nodes) for (const b of nodes) if (a !== b && a !== GROUND && b !== GROUND) neighbours[a].add(b);
  };
  cliques.forEach(join);
  const order = new Map<number, number[]>();
  for (let limit = 0; order.size < nodeCount - 1; limit++) {
    const queue = Array.from({ length: nodeCount - 1 }, (_, index) => index + 1);
    for (const node of queue) {
      if (order.has(node) || neighbours[node].size > limit) continue;
      const later = [...neighbours[node]];
      order.set(node, later);
      for (const other of later) neighbours[other].delete(node);
      join(later);
      queue.push(...later);
    }
  }
  return order;
}

/**
 * A sparse complex symmetric matrix, factored in place as L D L^T. A passive circuit needs no pivoting, so the
 * pattern is worked out once and each new factorisation only replays a list of updates.
 * Slots below `nodeCount` hold the diagonal, and the ground's slot takes the entries that are to be dropped.
 */
export class NodalMatrix {
  readonly re: Float64Array;
  readonly im: Float64Array;
  private readonly pivots: Int32Array;
  private readonly rowOfSlot: Int32Array;
  private readonly columnOfSlot: Int32Array;
  private readonly columnEnds: Int32Array;
  private readonly updateSlots: Int32Array;
  private readonly slots = new Map<number, number>();

  constructor(
    private readonly nodeCount: number,
    cliques: readonly number[][],
  ) {
    const order = eliminationOrder(nodeCount, cliques);
    const rows = Array.from({ length: nodeCount }, () => GROUND);
    const columns = [...rows];
    const columnEnds: number[] = [];
    for (const [pivot, later] of order) {
      for (const row of later) {
        this.slots.set(pivot * nodeCount + row, rows.length).set(row * nodeCount + pivot, rows.length);
        rows.push(row);
        columns.push(pivot);
      }
      columnEnds.push(rows.length);
    }
    const updates = [...order.values()].flatMap((later) =>
      later.flatMap((row, index) => later.slice(index).map((column) => this.slot(row, column))),
    );
    this.pivots = Int32Array.from(order.keys());
    this.rowOfSlot = Int32Array.from(rows);
    this.columnOfSlot = Int32Array.from(columns);
    this.columnEnds = Int32Array.from(columnEnds);
    this.updateSlots = Int32Array.from(updates);
    this.re = new Float64Array(rows.length);
    this.im = new Float64Array(rows.length);
  }

  clear(): void {
    this.re.fill(0).fill(LEAK_S, 0, this.nodeCount);
    this.im.fill(0);
  }

  /** Only one triangle is kept, so a caller adds both (row, column) and (column, row) and one of them counts. */
  add(row: number, column: number, re: number, im: number): void {
    if (row < column) return;
    const slot = this.slot(row, column);
    this.re[slot] += re;
    this.im[slot] += im;
  }

  addBranch(from: number, to: number, admittanceS: Complex): void {
    this.addBranches([from], [to], [[admittanceS]]);
  }

  addBranches(from: readonly number[], to: readonly number[], admittanceS: readonly (readonly Complex[])[]): void {
    for (let row = 0; row < from.length; row++) {
      for (let column = 0; column < from.length; column++) {
        const { re, im } = admittanceS[row][column];
        this.add(from[row], from[column], re, im);
        this.add(to[row], to[column], re, im);
        this.add(from[row], to[column], -re, -im);
        this.add(to[row], from[column], -re, -im);
      }
    }
  }

  /** Leaves L below the diagonal and 1/D on it. */
  factor(): void {
    const { re, im, updateSlots } = this;
    let slot = this.nodeCount;
    let update = 0;
    this.pivots.forEach((pivot, index) => {
      const norm = re[pivot] ** 2 + im[pivot] ** 2;
      re[pivot] /= norm;
      im[pivot] /= -norm;
      for (const end = this.columnEnds[index]; slot < end; slot++) {
        const lowerRe = re[slot] * re[pivot] - im[slot] * im[pivot];
        const lowerIm = re[slot] * im[pivot] + im[slot] * re[pivot];
        for (let other = slot; other < end; other++) {
          const target = updateSlots[update++];
          re[target] -= lowerRe * re[other] - lowerIm * im[other];
          im[target] -= lowerRe * im[other] + lowerIm * re[other];
        }
        re[slot] = lowerRe;
        im[slot] = lowerIm;
      }
    });
  }

  /** Turns injected currents into node voltages in place, for a matrix without an imaginary part. */
  solveReal(x: Float64Array): void {
    const { re, rowOfSlot: rows, columnOfSlot: columns, nodeCount } = this;
    for (let slot = nodeCount; slot < re.length; slot++) x[rows[slot]] -= re[slot] * x[columns[slot]];
    for (let node = 1; node < nodeCount; node++) x[node] *= re[node];
    for (let slot = re.length - 1; slot >= nodeCount; slot--) x[columns[slot]] -= re[slot] * x[rows[slot]];
    x[GROUND] = 0;
  }

  solve(xRe: Float64Array, xIm: Float64Array): void {
    const { re, im, rowOfSlot: rows, columnOfSlot: columns, nodeCount } = this;
    const eliminate = (slot: number, target: number, known: number): void => {
      xRe[target] -= re[slot] * xRe[known] - im[slot] * xIm[known];
      xIm[target] -= re[slot] * xIm[known] + im[slot] * xRe[known];
    };
    for (let slot = nodeCount; slot < re.length; slot++) eliminate(slot, rows[slot], columns[slot]);
    for (let node = 1; node < nodeCount; node++) {
      const real = xRe[node] * re[node] - xIm[node] * im[node];
      xIm[node] = xRe[node] * im[node] + xIm[node] * re[node];
      xRe[node] = real;
    }
    for (let slot = re.length - 1; slot >= nodeCount; slot--) eliminate(slot, columns[slot], rows[slot]);
    xRe[GROUND] = xIm[GROUND] = 0;
  }

  private slot(row: number, column: number): number {
    return row === column ? row : (this.slots.get(row * this.nodeCount + column) ?? GROUND);
  }
}
