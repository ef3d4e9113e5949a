// Two groups of strikes are one place with the odds
//   L sum over branches a, b of p_a p_b N(apart; v_a + v_b),
// against the second lying anywhere on the feeder's length L. Each p is the plain mean of the strikes' probabilities,
// or a joint would split into two groups, each ever surer of its own branch. What is reported pools the n strikes',
//   P ~ (geometric mean of p_i) ^ m,  m = n / (1 + (n - 1) r),
// where r is the share of their error that they have in common, which no repetition removes.
//
// The constants below are judgements. docs/weak-spots.md gives what they achieve on simulated strikes.
import { faultedPhases } from '#domain';
import type { Topology } from '#network';
import { leastBy, sum } from '#numerics';
import { pathDistanceM } from '../paths.js';
import { Branch } from './branch.js';
import { inOrderOfTime, type LinePlace, type Strike } from './strike.js';
import { twoGroups } from './two-groups.js';

/** The probability assumed for a branch that a strike does not list. */
const UNLISTED_PROBABILITY = 0.003;
/** The least r in the formula above, so that any number of strikes weighs as at most five in choosing the branch. */
const MIN_COMMON_FRACTION = 0.2;
/** Candidates are on one branch within this many standard deviations, and beyond twice as many are not compared. */
const BRANCH_DEVIATIONS = 4;
const MAX_BRANCHES = 24;
const MIN_LISTED_PROBABILITY = 0.005;
/** A joint's arc and a wet branch differ in resistance by more than this factor, once a few ohms are added to each. */
const LIKE_RESISTANCE = { factor: 8, addedOhm: 5 };
/** A contaminated normal distribution: this fraction of strikes scatters so many times more than the locator states. */
const OUTLIERS = { share: 0.05, widening: 2.5 };

/** Strikes that are taken to come from one place. */
export class Cluster {
  readonly strikes: Strike[];
  readonly failures: Strike[] = [];
  /** A bit for each faulted phase. */
  readonly phases: number;
  /** Only clusters of one kind can be one place. */
  readonly kind: string;
  private branches: Branch[];
  /** The distances from the source beyond which it is compared with nothing. */
  private fromM = Infinity;
  private toM = -Infinity;
  private readonly logOhms: { total: number; count: number };

  constructor(
    first: Strike,
    private readonly topology: Topology,
  ) {
    const { candidates, type, resistanceOhm } = first;
    this.strikes = [first];
    this.phases = sum(faultedPhases(type).map((phase) => 2 ** phase));
    this.kind = `${this.phases} ${first.signature}`;
    this.branches = candidates.map((candidate) => new Branch(candidate, topology));
    const total = resistanceOhm === undefined ? 0 : Math.log(Math.max(0, resistanceOhm) + LIKE_RESISTANCE.addedOhm);
    this.logOhms = { total, count: Number(resistanceOhm !== undefined) };
    this.measureReach();
  }

  hasLikeResistance(other: Cluster): boolean {
    const [own, others] = [this.logOhms, other.logOhms];
    if (own.count === 0 || others.count === 0) return true;
    return Math.abs(own.total / own.count - others.total / others.count) <= Math.log(LIKE_RESISTANCE.factor);
  }

  /** The density, per metre, of the two lying at one place. Unlike faults do not share their model error. */
  overlapPerM(other: Cluster, sharesModelError: boolean, widening = 1): number {
    if (this.fromM > other.toM || other.fromM > this.toM) return 0;
    let density = 0;
    for (const own of this.branches) {
      for (const others of other.branches) {
        const modelM2 = sharesModelError ? 0 : own.modelM ** 2 + others.modelM ** 2;
        const scatterM = widening * Math.sqrt(own.scatterM2 + others.scatterM2 + modelM2);
        const deviations = this.deviationsBetween(own, others, scatterM);
        if (deviations === Infinity) continue;
        const both = (own.support / this.strikes.length) * (others.support / other.strikes.length);
        density += (both * Math.exp(-(deviations ** 2) / 2)) / (scatterM * Math.sqrt(2 * Math.PI));
      }
    }
    return density;
  }

  /** The density, per metre, of a single strike belonging here though its error exceeds its stated interval. */
  outlierDensityPerM(lone: Cluster): number {
    return OUTLIERS.share * this.overlapPerM(lone, true, OUTLIERS.widening);
  }

  /** An outlier counts as a strike, but is left out of the estimate of the place. */
  adopt(outlier: Cluster): void {
    this.strikes.push(...outlier.strikes);
    this.strikes.sort(inOrderOfTime);
  }

  /** Its strikes as two clusters, when they lie in two clear groups along its commonest branch. */
  halves(): Cluster[] | undefined {
    const onBranch = new Set(this.branches[0].candidates);
    const distanceOf = ({ candidates }: Strike): number | undefined =>
      candidates.find((candidate) => onBranch.has(candidate))?.distanceM;
    const halves = twoGroups(this.strikes, distanceOf)?.map(([first, ...rest]) => {
      const half = new Cluster(first, this.topology);
      for (const strike of rest) half.absorb(new Cluster(strike, this.topology));
      return half;
    });
    if (!halves) return undefined;
    const nearerTo = (lone: Cluster, sharesModelError: boolean): Cluster =>
      halves[Number(halves[1].overlapPerM(lone, sharesModelError) > halves[0].overlapPerM(lone, sharesModelError))];
    for (const strike of this.strikes.filter((each) => distanceOf(each) === undefined)) {
      const lone = new Cluster(strike, this.topology);
      nearerTo(lone, true).adopt(lone);
    }
    for (const failure of this.failures) nearerTo(new Cluster(failure, this.topology), false).failures.push(failure);
    return halves;
  }

  absorb(other: Cluster): void {
    const pairs = other.branches.flatMap((theirs) =>
      this.branches.map((own) => {
        const deviations = this.deviationsBetween(own, theirs, Math.sqrt(own.scatterM2 + theirs.scatterM2));
        return { own, theirs, deviations };
      }),
    );
    const paired = new Set<Branch>();
    for (const { own, theirs, deviations } of pairs.sort((a, b) => a.deviations - b.deviations || 0)) {
      // The nearest pair is what made them one place.
      if (paired.size > 0 && deviations > BRANCH_DEVIATIONS) break;
      if (paired.has(own) || paired.has(theirs)) continue;
      for (const candidate of theirs.candidates) own.add(candidate);
      paired.add(own).add(theirs);
    }
    this.branches = [...this.branches, ...other.branches.filter((branch) => !paired.has(branch))]
      .sort((a, b) => b.candidates.length - a.candidates.length)
      .slice(0, MAX_BRANCHES);
    const isInOrder = inOrderOfTime(this.strikes[this.strikes.length - 1], other.strikes[0]) <= 0;
    this.strikes.push(...other.strikes);
    if (!isInOrder) this.strikes.sort(inOrderOfTime);
    this.failures.push(...other.failures);
    this.failures.sort(inOrderOfTime);
    this.logOhms.total += other.logOhms.total;
    this.logOhms.count += other.logOhms.count;
    this.measureReach();
  }

  /** Best first. */
  places(): LinePlace[] {
    return this.pooledProbabilities()
      .map((probability, index) => this.branches[index].pooled(probability))
      .sort((a, b) => b.probability - a.probability)
      .filter(({ probability }, rank) => rank === 0 || probability >= MIN_LISTED_PROBABILITY);
  }

  private measureReach(): void {
    const reachOf = ({ scatterM2, modelM }: Branch): number =>
      2 * BRANCH_DEVIATIONS * Math.sqrt(scatterM2 + modelM ** 2);
    this.fromM = Math.min(...this.branches.map((branch) => branch.distanceM - reachOf(branch)));
    this.toM = Math.max(...this.branches.map((branch) => branch.distanceM + reachOf(branch)));
  }

  private deviationsBetween(a: Branch, b: Branch, scatterM: number): number {
    if (Math.abs(a.distanceM - b.distanceM) > 2 * BRANCH_DEVIATIONS * scatterM) return Infinity;
    return pathDistanceM(a.place, b.place, this.topology) / scatterM;
  }

  private pooledProbabilities(): number[] {
    const count = this.strikes.length;
    const logOf = (probability: number): number => Math.log(Math.max(UNLISTED_PROBABILITY, probability));
    const logs = this.branches.map(
      ({ candidates }) =>
        sum(candidates.map((each) => logOf(each.probability))) + (count - candidates.length) * logOf(0),
    );
    const elsewhere = sum(this.strikes.map(({ candidates }) => logOf(1 - sum(candidates.map((c) => c.probability)))));
    const likeliest = leastBy(this.branches.keys(), (index) => -logs[index]) ?? 0;
    const common = Math.max(MIN_COMMON_FRACTION, this.branches[likeliest].commonShare());
    const weightOf = (log: number): number => Math.exp(log / (1 + (count - 1) * common));
    const total = sum([...logs, elsewhere].map(weightOf));
    return logs.map((log) => weightOf(log) / total);
  }
}
