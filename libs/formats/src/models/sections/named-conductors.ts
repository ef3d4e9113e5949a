import { groupBy, InputError, type Phase } from '#domain';
import { leastBy } from '#numerics';
import { quoted } from '../../text/index.js';
import type { NetworkBuilder } from '../builder/network-builder.js';
import type { SeriesConstants } from '../builder/series.js';
import type { Conductor } from '../conductors.js';
import type { Book } from './book.js';
import { constructionNamed, ONE_PHASE } from './catalogue/constructions.js';
import type { Cell, SectionRow } from './cell.js';

/**
 * One standard deviation of a line's impedance for each guess. Spacings from 0.6 to 1.5 m move the reactance by 8 % either
 * way. A neutral that is or is not there moves the loop to earth by about 15 %. One size up or down moves it by a quarter.
 */
const UNCERTAINTY = { construction: 0.06, neutral: 0.1, conductor: 0.25 };
const ADVICE = 'add it to conductors.csv beside the table';

/** Gives the sections that name their conductors the constants of one metre. */
export class NamedConductors {
  private readonly known = new Map<string, Conductor | undefined>();
  private commonest?: Cell;

  /** @param isFourWire Whether lines are taken to have a neutral where the table does not say. */
  constructor(
    private readonly book: Book,
    private readonly builder: NetworkBuilder,
    private readonly kv: number,
    private readonly isFourWire: boolean,
  ) {}

  perMetre(
    { cells, place }: SectionRow,
    name: string,
    phases: Phase[],
  ): { constants: SeriesConstants; uncertainty?: number } {
    const guesses: number[] = [];
    const guess = (what: keyof typeof UNCERTAINTY, cause: string): void => {
      guesses.push(UNCERTAINTY[what]);
      this.builder.warnings.add(`Section ${name}`, cause, what === 'conductor' ? 'large' : 'moderate');
    };
    let conductor = this.named(cells.conductor);
    if (!conductor) {
      const usual = (this.commonest ??= this.findCommonest());
      conductor = this.named(usual);
      const lack = cells.conductor
        ? `the conductor ${quoted(cells.conductor.text)} is not known`
        : 'this section has no conductor, R or X';
      if (!usual || !conductor) throw new InputError(`${lack}; ${ADVICE}`, place);
      guess('conductor', `${lack}, so ${quoted(usual.text)} is assumed${cells.conductor ? `; ${ADVICE}` : ''}`);
    }

    const isNone = /^(?:none|no|0)$/i.test(cells.neutral?.text ?? '');
    let neutral = this.named(cells.neutral);
    if (!neutral && !isNone && !conductor.screen && (cells.neutral || this.isFourWire)) {
      neutral = conductor;
      guess(
        'neutral',
        'its neutral is not known, so one like the phase conductor is assumed; write "none" if there is none',
      );
    }

    let positions = cells.construction && this.book.catalogue.construction(cells.construction, conductor);
    if (!positions) {
      const usual = conductor.screen ? 'trefoil' : neutral ? 'crossarm' : 'horizontal';
      positions =
        (phases.length > 1 || conductor.screen ? constructionNamed(usual, conductor) : undefined) ?? ONE_PHASE;
      guess(
        'construction',
        `its construction is not known, so a usual one is assumed, and its impedance is trusted less`,
      );
    }
    const wires = [
      ...phases.map((phase) => ({ wire: conductor, at: positions[phase] })),
      ...(neutral && positions[3] ? [{ wire: neutral, at: positions[3] }] : []),
    ];
    const placed = wires.map(({ wire, at: [xM, heightM] }) => ({ ...wire, xM, heightM }));
    const owner = { place, error: (reason: string) => new InputError(reason, place) };
    return {
      constants: this.builder.geometries.perMetre(placed, phases.length, owner),
      uncertainty: Math.hypot(...guesses),
    };
  }

  private named(cell: Cell | undefined): Conductor | undefined {
    if (!cell) return undefined;
    if (!this.known.has(cell.text))
      this.known.set(cell.text, this.book.catalogue.conductor(cell, this.kv, this.builder.frequencyHz !== 60));
    return this.known.get(cell.text);
  }

  private findCommonest(): Cell | undefined {
    const isWire = (cell: Cell): boolean =>
      !this.book.catalogue.sequenceCells(cell).x1 && this.named(cell) !== undefined;
    const cells = this.book.rows.flatMap((row) => row.cells.conductor ?? []).filter(isWire);
    return leastBy(groupBy(cells, ({ text }) => text).values(), (same) => -same.length)?.[0];
  }
}
