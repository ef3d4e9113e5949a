import { parseDecimal } from '../../../text/index.js';
import { type Conductor, GMR_PER_RADIUS } from '../../conductors.js';
import type { Cell, Cells, SectionRow } from '../cell.js';
import { conductorNamed } from './conductors.js';
import { type Construction, constructionNamed } from './constructions.js';

/** Names match whatever their case, spaces and number signs. */
function keyOf({ text }: Cell): string {
  return text.toLowerCase().replace(/[\s#_-]/g, '');
}

/** The user's own conductors and constructions, before those that are built in. */
export class Catalogue {
  private readonly conductors = new Map<string, Cells>();
  private readonly constructions = new Map<string, Construction>();

  add(rows: readonly SectionRow[]): void {
    for (const { cells } of rows) {
      if (cells.conductor) this.conductors.set(keyOf(cells.conductor), cells);
      if (cells.construction && cells.positions)
        this.constructions.set(keyOf(cells.construction), positionsOf(cells.positions));
    }
  }

  /** The R, X and so on of a conductor that the user gives by its sequence values. */
  sequenceCells(name: Cell | undefined): Cells {
    const entry = name && this.conductors.get(keyOf(name));
    return entry?.x1 ? entry : {};
  }

  conductor(name: Cell, systemKv: number, isMetric: boolean): Conductor | undefined {
    const { r1, gmr, diameter } = this.conductors.get(keyOf(name)) ?? {};
    if (!r1) return conductorNamed(name.text, systemKv, isMetric);
    const [gmrM, diameterM] = [gmr, diameter].map((cell) => cell && cell.positive() * metresOf(cell, '(mm)'));
    const radiusM = diameterM ? diameterM / 2 : gmrM && gmrM / GMR_PER_RADIUS;
    if (!radiusM) throw r1.error('but its conductor has no "diameter (mm)", "GMR (mm)" or "X (ohm/km)"');
    return { ohmPerM: r1.positive() / metresOf(r1, '(ohm/km)'), radiusM, gmrM: gmrM ?? GMR_PER_RADIUS * radiusM };
  }

  construction(name: Cell, conductor: Conductor): Construction | undefined {
    return this.constructions.get(keyOf(name)) ?? constructionNamed(name.text, conductor);
  }
}

function metresOf(cell: Cell, example: string): number {
  if (cell.heading.metres === undefined) throw cell.error(`in no known unit; name it with ${example}`);
  return cell.heading.metres;
}

function positionsOf(cell: Cell): Construction {
  const numbers = cell.text.split(/[\s/;]+/).map((text) => parseDecimal(text, true) * metresOf(cell, '(m)'));
  if (![6, 8].includes(numbers.length) || numbers.some(Number.isNaN))
    throw cell.error('but must give the offset and height of A, B, C and perhaps a neutral, as in "-1 9 / 0 9 / 1 9"');
  return numbers.flatMap((xM, index): Construction => (index % 2 === 0 ? [[xM, numbers[index + 1]]] : []));
}
