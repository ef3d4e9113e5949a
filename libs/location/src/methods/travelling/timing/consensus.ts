// When no origin fits all the timings, some timing is false. Each way of leaving one monitor's out is weighed against
// the others, a false timing being equally likely anywhere in the range that the network allows.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { NotObservableError } from '#domain';
import { sum } from '#numerics';
import { type OriginHypothesis, type WaveOrigin, logTotal, weighOrigins } from './origins.js';
import type { ArrivalSet } from '../fronts/arrival-set.js';
import type { Timing } from './timings.js';

export interface Consensus {
  /** Most probable first. */
  origins: (WaveOrigin & { probability: number })[];
  /** The timings that the most probable account rests on. */
  kept: Timing[];
  /** The timings that each plausible hypothesis rejects. More than one means that the false timing cannot be singled out. */
  rejections: Timing[][];
}

interface TimingSubset {
  kept: Timing[];
  origins: WaveOrigin[];
  logPrior: number;
  logWeight: number;
}

const FALSE_CLOCK_PRIOR = 0.01;
/** A cable joint or a single-phase tap can start a ground-mode wave of its own. */
const FALSE_WAVE_PRIOR = 0.1;
const MOST_ROUNDS = 3;
const LEAST_SUBSET_PROBABILITY = 0.1;
const LEAST_PROBABILITY = 1e-4;

export function findConsensus(
  arrivalSet: ArrivalSet,
  timings: readonly Timing[],
  hypotheses: readonly OriginHypothesis[],
): Consensus {
  const subsetOf = (kept: Timing[], logPrior: number): TimingSubset => {
    const origins = weighOrigins(arrivalSet, kept, hypotheses);
    return { kept, origins, logPrior, logWeight: logPrior + logTotal(origins) };
  };
  let subsets = [subsetOf([...timings], 0)];
  if (subsets[0].origins.length === 0)
    throw new NotObservableError('no line that the waves could have come from has the faulted phases');
  for (let round = 0; !fits(subsets[0]); round++) {
    const { kept, logPrior } = subsets[0];
    const logDensity = -Math.log(2 * arrivalSet.paths.farthestS(timings[0].arrival.monitor.bus, 'ground'));
    subsets = omissions(kept)
      .map((omitted) => ({ rest: kept.filter((timing) => !omitted.includes(timing)), omitted }))
      .filter(({ rest }) => degreesOfFreedom(rest) > 0)
      .map(({ rest, omitted }) =>
        subsetOf(rest, logPrior + Math.log(priorOfFalse(omitted)) + omitted.length * logDensity),
      )
      .sort((a, b) => b.logWeight - a.logWeight);
    if (subsets.length === 0 || round === MOST_ROUNDS) throw new NotObservableError(contradiction(timings));
  }

  const total = logTotal(subsets);
  const plausible = subsets.filter(
    (subset, rank) => rank === 0 || Math.exp(subset.logWeight - total) >= LEAST_SUBSET_PROBABILITY,
  );
  const origins = plausible
    .flatMap((subset) =>
      subset.origins.map((origin) => ({
        ...origin,
        probability: Math.exp(subset.logPrior + origin.logWeight - total),
      })),
    )
    .sort((a, b) => b.probability - a.probability)
    .filter((origin, rank) => rank === 0 || origin.probability >= LEAST_PROBABILITY);
  const rejections = plausible.map(({ kept }) => timings.filter((timing) => !kept.includes(timing)));
  return { origins, kept: subsets[0].kept, rejections };
}

/** The number of timings that bear on the place: the first arrival only fixes the inception. */
export function degreesOfFreedom(timings: readonly Timing[]): number {
  return timings.length - Number(timings.some((timing) => timing.kind === 'arrival'));
}

/** Passes all but about one sound set of timings in five thousand. */
function fits({ kept, origins }: TimingSubset): boolean {
  const degrees = degreesOfFreedom(kept);
  return origins.length > 0 && origins[0].misfit <= degrees + 4 * Math.sqrt(2 * degrees) + 7;
}

/** A bad clock or pick spoils one timing, a missed first front all of a monitor's, a wrong earth path every delay. */
function omissions(timings: readonly Timing[]): Timing[][] {
  const arrivals = new Set(timings.map((timing) => timing.arrival));
  const groups = [
    ...Array.from(arrivals, (arrival) => timings.filter((timing) => timing.arrival === arrival)),
    timings.filter((timing) => timing.kind === 'delay'),
  ];
  return [...timings.map((timing) => [timing]), ...groups.filter((group) => group.length > 1)];
}

function priorOfFalse(timings: readonly Timing[]): number {
  return timings.some((timing) => timing.kind === 'arrival') ? FALSE_CLOCK_PRIOR : FALSE_WAVE_PRIOR;
}

function contradiction(timings: readonly Timing[]): string {
  const names = [...new Set(timings.map((timing) => timing.arrival.monitor.name))].join(', ');
  return timings.some((timing) => timing.kind === 'arrival')
    ? `no place fits the arrival times at ${names}: a clock, or the model's wave speed, is wrong`
    : `the ground mode's delay at ${names} is outside the range that the network allows`;
}

export function probabilityOf({ origins }: Consensus, kind: WaveOrigin['kind']): number {
  return sum(origins.filter((origin) => origin.kind === kind).map((origin) => origin.probability));
}
