// A sparse symmetric admittance matrix, factored as Y = L D L^T in the order of its nodes.
// Entries of Z = Y^-1 within the pattern of L follow from Takahashi's equations, last column first:
//   Z_ij = -sum over k > j of Z_ik L_kj,   Z_jj = 1/D_j - sum over k > j of L_kj Z_kj.
import type { Spectra, Spectrum } from './spectra.js';

/** Values at some nodes. The others are zero. */
export type NodalValues = Map<number, Spectrum>;

export function addAt(spectra: Spectra, values: NodalValues, node: number, value: Spectrum, factor: number): void {
  const held = values.get(node);
  if (held === undefined) values.set(node, spectra.scaled(value, factor));
  else spectra.addScaled(held, value, factor);
}

interface FactorColumn {
  /** Ascending. The first is this column's parent in the elimination tree. */
  rows: number[];
  lower: Spectrum[];
  inversePivot: Spectrum;
}

export class NodalMatrix {
  /** The diagonal and what lies below it, by column. */
  private readonly entries: NodalValues[];
  private readonly columns: FactorColumn[] = [];
  private readonly inverseColumns: (NodalValues | undefined)[];

  constructor(
    private readonly spectra: Spectra,
    size: number,
  ) {
    this.entries = Array.from({ length: size }, (): NodalValues => new Map());
    this.inverseColumns = this.entries.map(() => undefined);
  }

  /** Adds to an entry and so to its mirror image. */
  add(row: number, column: number, value: Spectrum, factor: number): void {
    addAt(this.spectra, this.entries[Math.min(row, column)], Math.max(row, column), value, factor);
  }

  factor(): void {
    const { spectra, entries } = this;
    entries.forEach((below, column) => {
      const inversePivot = spectra.inverse(below.get(column) ?? spectra.zero());
      const rows = [...below.keys()].filter((row) => row > column).sort((a, b) => a - b);
      const values = rows.map((row) => below.get(row) as Spectrum);
      const lower = values.map((value) => spectra.product(value, inversePivot));
      for (let first = 0; first < rows.length; first++) {
        const target = entries[rows[first]];
        for (let second = first; second < rows.length; second++) {
          const entry = target.get(rows[second]) ?? spectra.zero();
          target.set(rows[second], spectra.addProduct(entry, lower[first], values[second], -1));
        }
      }
      this.columns.push({ rows, lower, inversePivot });
    });
  }

  /** The voltage of every node for the injected currents. */
  solve(injected: NodalValues): Spectrum[] {
    const { spectra, columns } = this;
    const forward: (Spectrum | undefined)[] = columns.map(() => undefined);
    for (const [node, current] of injected) forward[node] = spectra.scaled(current, 1);
    columns.forEach(({ rows, lower }, column) => {
      const value = forward[column];
      if (value === undefined) return;
      rows.forEach((row, index) => spectra.addProduct((forward[row] ??= spectra.zero()), lower[index], value, -1));
    });
    const voltages = columns.map(() => 0);
    for (let column = columns.length - 1; column >= 0; column--) {
      const { rows, lower, inversePivot } = columns[column];
      const value = forward[column];
      const voltage = value === undefined ? spectra.zero() : spectra.product(value, inversePivot);
      for (let index = 0; index < rows.length; index++) {
        spectra.addProduct(voltage, lower[index], voltages[rows[index]], -1);
      }
      voltages[column] = voltage;
    }
    return voltages;
  }

  /** Z between two nodes that an entry joins. It is computed when first asked for, and kept. */
  impedance(row: number, column: number): Spectrum {
    const first = Math.min(row, column);
    if (!this.inverseColumns[first]) {
      const chain: number[] = [];
      let at: number | undefined = first;
      for (; at !== undefined && !this.inverseColumns[at]; at = this.columns[at].rows[0]) chain.push(at);
      for (const ancestor of chain.reverse()) this.invertColumn(ancestor);
    }
    return this.inverseColumns[first]?.get(Math.max(row, column)) as Spectrum;
  }

  private invertColumn(column: number): void {
    const { spectra } = this;
    const { rows, lower, inversePivot } = this.columns[column];
    const diagonal = spectra.scaled(inversePivot, 1);
    const inverse: NodalValues = new Map([[column, diagonal]]);
    rows.forEach((row, at) => {
      const entry = spectra.zero();
      rows.forEach((other, index) => spectra.addProduct(entry, this.impedance(row, other), lower[index], -1));
      spectra.addProduct(diagonal, lower[at], entry, -1);
      inverse.set(row, entry);
    });
    this.inverseColumns[column] = inverse;
  }
}
