// The residuals of a fault at any site, and their slopes at one site. A residual vector holds, in this order,
// the samples of each combination that must be nil, those of each equation of the fault's law, and the mismatch
// of the state before the fault.
import { sum } from '#numerics';
import { filteredSign } from './conduction.js';
import { legWeights } from './fault-law.js';
import type { Point, Site } from './mesh.js';
import type { Problem } from './problem.js';
import { Response } from './response.js';
import { slopesOf } from './sensitivity.js';
import type { Spectrum } from './spectra.js';
import { mix } from './spectral-matrix.js';
import { type Outcome, Trial } from './trial.js';

/** A guess at everything. */
export interface Guess {
  point: Point;
  /** The model's parameters. */
  values: Float64Array;
  /** The fault's own: see `LawTerm`. */
  law: Float64Array;
}

/** One unknown of the fault's law: a resistance or an arc voltage, in all legs alike or in one on top of that. */
export interface LawTerm {
  quantity: 'resistance' | 'arc';
  legs: number[];
  /** What this term departs from, if it is one leg's own. */
  common?: number;
}

export const RESISTANCE = 0;
export const ARC = 1;

export function lawTermsOf({ law }: Problem): LawTerm[] {
  const indices = (toEarth: boolean): number[] =>
    law.legs.flatMap((leg, index) => (leg.toEarth === toEarth ? [index] : []));
  const legs = indices(false);
  const own = legs.length > 1 ? legs : [];
  return [
    { quantity: 'resistance', legs },
    { quantity: 'arc', legs },
    ...indices(true).map((leg): LawTerm => ({ quantity: 'resistance', legs: [leg] })),
    ...own.map((leg): LawTerm => ({ quantity: 'resistance', legs: [leg], common: RESISTANCE })),
    ...own.map((leg): LawTerm => ({ quantity: 'arc', legs: [leg], common: ARC })),
  ];
}

/** Sites this far to each side of the guess give the slope along the line. */
export const STENCIL_M = 150;

export class Linearisation {
  readonly response: Response;
  readonly site: Site;
  readonly terms: LawTerm[];
  /** By leg, at the site. */
  readonly legCurrents: Float64Array[];
  /** The slopes with the law's terms, then with the model's parameters. */
  readonly columns: Float64Array[];
  private readonly arcs: Float64Array;
  /** For each equation, the ohms that each free current meets. */
  private readonly ohms: number[][];
  private readonly residuals = new Map<Site, Float64Array>();

  constructor(
    readonly problem: Problem,
    readonly guess: Guess,
  ) {
    const { model, law, measured } = problem;
    const stencil = [-STENCIL_M, 0, STENCIL_M].map((byM) => ({ ...guess.point, offsetM: guess.point.offsetM + byM }));
    this.response = new Response(model, guess.values, stencil);
    this.site = this.response.mesh.siteAt(guess.point);
    this.terms = lawTermsOf(problem);
    this.ohms = law.equations.map(() => law.currents.map(() => 0));
    this.terms.forEach(({ quantity, legs }, term) => {
      for (const leg of quantity === 'resistance' ? legs : []) {
        legWeights(law, leg).forEach((weight, row) =>
          law.legs[leg].currents.forEach((share, free) => (this.ohms[row][free] += guess.law[term] * weight * share)),
        );
      }
    });

    const trial = new Trial(this.response, this.site, law, problem.idle);
    const mark = model.band.all.used;
    this.legCurrents = legCurrentsOf(problem, trial.outcome());
    const signs = this.legCurrents.map((current) => filteredSign(current, measured));
    const lawColumns = this.terms.map((term) =>
      this.lawColumn(term, term.quantity === 'arc' ? signs : this.legCurrents),
    );
    this.arcs = new Float64Array(this.size);
    this.terms.forEach(({ quantity }, term) => {
      if (quantity === 'arc') lawColumns[term].forEach((value, n) => (this.arcs[n] += guess.law[term] * value));
    });
    const modelColumns = slopesOf(trial).map(({ mismatch, open }) =>
      this.vectorOf(trial.outcomeOf(mismatch, open), mismatch),
    );
    this.columns = [...lawColumns, ...modelColumns];
    model.band.all.release(mark);
  }

  get size(): number {
    const { idle, law, measured, steadyDoubts } = this.problem;
    return (idle.length + law.equations.length) * measured.count + 2 * steadyDoubts.length;
  }

  residualAt(site: Site): Float64Array {
    let residual = this.residuals.get(site);
    if (residual) return residual;
    residual = withTrial(this.problem, this.response, site, (outcome) =>
      this.vectorOf(outcome, this.response.mismatch),
    );
    for (let n = 0; n < residual.length; n++) residual[n] += this.arcs[n];
    this.residuals.set(site, residual);
    return residual;
  }

  private vectorOf({ currents, voltages, unexplained }: Outcome, mismatch: Spectrum[]): Float64Array {
    const { model, law, measured, steadyDoubts } = this.problem;
    const { band } = model;
    const vector = new Float64Array(this.size);
    const row = (index: number): Float64Array => vector.subarray(index * measured.count, (index + 1) * measured.count);
    const equations = law.equations.map((weights, index) => {
      const left = band.all.scaled(mix(band.all, weights, voltages), 1);
      this.ohms[index].forEach((ohm, free) => band.transient.addScaled(left, currents[free], -ohm));
      return left;
    });
    band.toTimes([...unexplained, ...equations], vector, measured.count);
    equations.forEach((left, index) => band.addSteady(left, row(unexplained.length + index)));
    steadyDoubts.forEach((doubt, tap) => {
      const { re, im } = band.all.get(mismatch[tap], band.steady.from);
      vector.set([re / doubt, im / doubt], vector.length - 2 * (tap + 1));
    });
    return vector;
  }

  private lawColumn({ legs }: LawTerm, waves: Float64Array[]): Float64Array {
    const { law, idle, measured } = this.problem;
    const column = new Float64Array(this.size);
    for (const leg of legs) {
      legWeights(law, leg).forEach((weight, equation) => {
        const start = (idle.length + equation) * measured.count;
        waves[leg].forEach((value, n) => (column[start + n] -= weight * value));
      });
    }
    return column;
  }
}

/** Hands over the outcome at a site, and frees its spectra afterwards. */
export function withTrial<T>(problem: Problem, response: Response, site: Site, use: (outcome: Outcome) => T): T {
  const { all } = problem.model.band;
  // The site's impedances are kept for its neighbours, so they must be made before the mark.
  for (const node of site.nodes) if (node !== undefined) response.matrix.impedance(node, node);
  const mark = all.used;
  const result = use(new Trial(response, site, problem.law, problem.idle).outcome());
  all.release(mark);
  return result;
}

export function legCurrentsOf({ model, law, measured }: Problem, { currents }: Outcome): Float64Array[] {
  const { count } = measured;
  const free = model.band.toTimes(currents, new Float64Array(currents.length * count), count);
  return law.legs.map((leg) =>
    Float64Array.from({ length: count }, (_, n) =>
      sum(leg.currents.map((share, index) => share * free[index * count + n])),
    ),
  );
}
