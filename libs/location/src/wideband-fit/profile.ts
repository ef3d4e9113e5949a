// The cost of a fault at any place once every other unknown has done its best, for residuals r + J d:
//   cost = min over d of |W (r + J d)|^2 + sum of precision (value + d)^2 = |W r|^2 + prior - |L^-1 g|^2,
//   L L^T = J^T W^T W J + diag(precision),   g = J^T W^T W r + precision value.
import { NotObservableError } from '#domain';
import { backSubstitute, choleskyFactor, dot, forwardSubstitute } from '#numerics';
import { ARC, type Guess, type Linearisation, RESISTANCE } from './linearisation.js';
import { type Piece, type Site, otherEnd } from './mesh.js';
import { type Stretch, lowestPoint } from './stretch.js';
import type { Whitening } from './whitening.js';

/** The legs of one fault differ by this share of what they have in common, and by at least the amount after it. */
const LEG_RESISTANCE_DOUBT = { share: 0.1, least: 0.05 };
const LEG_ARC_DOUBT = { share: 0.2, least: 1 };
const FREE = 1e-12;
const FIXED = 1e6;

interface Projection {
  white: Float64Array;
  /** L^-1 g */
  reduced: Float64Array;
}

export interface Solution {
  guess: Guess;
  cost: number;
  stretch: Stretch;
  /** Unweighted, after the step. */
  residual: Float64Array;
}

export class Profile {
  private readonly columns: Float64Array[];
  private readonly normal: Float64Array;
  private readonly values: Float64Array;
  private precisions: number[] = [];
  private factor: Float64Array = new Float64Array(0);
  private priorCost = 0;
  private readonly whites = new Map<Site, { white: Float64Array; pull: Float64Array }>();
  private readonly projections = new Map<Site, Projection>();

  constructor(
    readonly linear: Linearisation,
    readonly whitening: Whitening,
  ) {
    this.columns = linear.columns.map((column) => whitening.apply(column));
    const size = this.columns.length;
    this.normal = new Float64Array(size * size);
    for (let row = 0; row < size; row++) {
      for (let column = 0; column <= row; column++)
        this.normal[row * size + column] = dot(this.columns[row], this.columns[column]);
    }
    this.values = Float64Array.of(...linear.guess.law, ...linear.guess.values);
    this.allowArc(true, 0);
  }

  /** Frees the arc voltage at a price, or holds it at zero. */
  allowArc(allowed: boolean, price: number): void {
    const { terms, guess } = this.linear;
    const precisionOf = (index: number): number => {
      const term = terms[index];
      if (!term) return 1;
      if (term.quantity === 'arc' && !allowed) return FIXED;
      if (term.common === undefined) return FREE;
      const { share, least } = term.common === RESISTANCE ? LEG_RESISTANCE_DOUBT : LEG_ARC_DOUBT;
      return (least + share * Math.abs(guess.law[term.common])) ** -2;
    };
    const size = this.columns.length;
    this.precisions = this.columns.map((_, index) => precisionOf(index));
    this.factor = this.normal.slice();
    this.precisions.forEach((precision, index) => (this.factor[index * size + index] += precision));
    if (!choleskyFactor(this.factor, size)) throw new NotObservableError('the record does not determine the fault');
    this.priorCost = this.precisions.reduce(
      (total, precision, index) => total + precision * this.values[index] ** 2,
      price,
    );
    this.projections.clear();
  }

  /** The standard deviation of the arc voltage at a given place. */
  arcDeviationVolts(): number {
    const unit = new Float64Array(this.columns.length);
    unit[ARC] = 1;
    const reduced = forwardSubstitute(this.factor, unit);
    return Math.sqrt(dot(reduced, reduced));
  }

  stretchOf(piece: Piece): Stretch {
    const [from, to] = [this.project(piece.from), this.project(piece.to)];
    const inner = (a: Projection, b: Projection): number =>
      dot(a.white, b.white) + this.priorCost - dot(a.reduced, b.reduced);
    return { piece, atFrom: inner(from, from), across: inner(from, to), atTo: inner(to, to) };
  }

  /** The stretches around the linearisation's site, as far as the cost stays within `margin` of the least. */
  around(margin: number): Stretch[] {
    const { problem, site } = this.linear;
    const met = new Map<Piece, Stretch>();
    const queue = new Map([[site, -Infinity]]);
    let least = Infinity;
    for (const [from, cost] of queue) {
      if (cost > least + margin + 1e-9 * Math.abs(least)) continue;
      for (const piece of from.pieces) {
        if (met.has(piece)) continue;
        const far = otherEnd(piece, from);
        if (!problem.canFault(piece)) {
          // A switch on the way is stepped over.
          if (problem.model.plan.lines[piece.line].kind !== 'line' && !queue.has(far)) queue.set(far, cost);
          continue;
        }
        const stretch = this.stretchOf(piece);
        met.set(piece, stretch);
        least = Math.min(least, lowestPoint(stretch).cost);
        if (!queue.has(far)) queue.set(far, far === piece.to ? stretch.atTo : stretch.atFrom);
      }
    }
    return [...met.values()];
  }

  /** The best of everything at the lowest point of a stretch. */
  solve(stretch: Stretch): Solution {
    const { point, share, cost } = lowestPoint(stretch);
    const { from, to } = stretch.piece;
    const between = (a: Float64Array, b: Float64Array): Float64Array =>
      a.map((value, n) => value + share * (b[n] - value));
    const step = backSubstitute(this.factor, between(this.project(from).reduced, this.project(to).reduced));
    const residual = between(this.linear.residualAt(from), this.linear.residualAt(to));
    this.linear.columns.forEach((column, index) => {
      for (let n = 0; n < residual.length; n++) residual[n] -= step[index] * column[n];
    });
    const values = this.values.map((value, index) => value - step[index]);
    const lawCount = this.linear.terms.length;
    return {
      guess: { point, law: values.slice(0, lawCount), values: values.slice(lawCount) },
      cost,
      stretch,
      residual,
    };
  }

  /** The share of a place's standard deviation that is due to noise and not to the model's priors. */
  noiseShare({ piece }: Stretch): number {
    const [from, to] = [this.project(piece.from), this.project(piece.to)];
    const slope = to.white.map((value, n) => value - from.white[n]);
    const step = backSubstitute(
      this.factor,
      to.reduced.map((value, n) => value - from.reduced[n]),
    );
    const left = slope.slice();
    this.columns.forEach((column, index) => column.forEach((value, n) => (left[n] -= step[index] * value)));
    return Math.min(1, Math.sqrt(dot(left, left) / dot(left, slope))) || 1;
  }

  private project(site: Site): Projection {
    let projection = this.projections.get(site);
    if (projection) return projection;
    let whitened = this.whites.get(site);
    if (!whitened) {
      const white = this.whitening.apply(this.linear.residualAt(site));
      whitened = { white, pull: Float64Array.from(this.columns, (column) => dot(column, white)) };
      this.whites.set(site, whitened);
    }
    const gradient = whitened.pull.map((pull, index) => pull + this.precisions[index] * this.values[index]);
    projection = { white: whitened.white, reduced: forwardSubstitute(this.factor, gradient) };
    this.projections.set(site, projection);
    return projection;
  }
}
