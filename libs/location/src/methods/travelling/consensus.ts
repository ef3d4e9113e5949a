// When no origin fits all the timings, some timing is false. Each way of leaving one monitor's out is weighed against
// the others, a false timing being equally likely anywhere in the range that the network allows.
import { sum } from '#numerics';
import type { Skipped } from '../method.js';
import { type Suspect, type WaveOrigin, logTotal, weighOrigins } from './origins.js';
import type { Survey } from './survey.js';
import type { Timing } from './timings.js';

export interface Consensus {
  /** Most probable first. */
  origins: (WaveOrigin & { probability: number })[];
  /** The timings that the most probable account rests on. */
  kept: Timing[];
  /** What each plausible account leaves out. More than one means that the false timing cannot be singled out. */
  rejections: Timing[][];
}

interface Account {
  kept: Timing[];
  origins: WaveOrigin[];
  logPrior: number;
  logWeight: number;
}

const FALSE_CLOCK_PRIOR = 0.01;
/** A cable joint or a single-phase tap can start a ground-mode wave of its own. */
const FALSE_WAVE_PRIOR = 0.1;
const MOST_ROUNDS = 3;
const LEAST_ACCOUNT_SHARE = 0.1;
const LEAST_PROBABILITY = 1e-4;

export function findConsensus(
  survey: Survey,
  timings: readonly Timing[],
  suspects: readonly Suspect[],
): Consensus | Skipped {
  const accountOf = (kept: Timing[], logPrior: number): Account => {
    const origins = weighOrigins(survey, kept, suspects);
    return { kept, origins, logPrior, logWeight: logPrior + logTotal(origins) };
  };
  let accounts = [accountOf([...timings], 0)];
  if (accounts[0].origins.length === 0)
    return { skipped: 'no line that the waves could have come from has the faulted phases' };
  for (let round = 0; !fits(accounts[0]); round++) {
    const { kept, logPrior } = accounts[0];
    const logDensity = -Math.log(2 * survey.paths.farthestS(timings[0].sighting.monitor.bus, 'ground'));
    accounts = omissions(kept)
      .map((omitted) => ({ rest: kept.filter((timing) => !omitted.includes(timing)), omitted }))
      .filter(({ rest }) => freedom(rest) > 0)
      .map(({ rest, omitted }) =>
        accountOf(rest, logPrior + Math.log(priorOfFalse(omitted)) + omitted.length * logDensity),
      )
      .sort((a, b) => b.logWeight - a.logWeight);
    if (accounts.length === 0 || round === MOST_ROUNDS) return { skipped: contradiction(timings) };
  }

  const total = logTotal(accounts);
  const plausible = accounts.filter(
    (account, rank) => rank === 0 || Math.exp(account.logWeight - total) >= LEAST_ACCOUNT_SHARE,
  );
  const origins = plausible
    .flatMap((account) =>
      account.origins.map((origin) => ({
        ...origin,
        probability: Math.exp(account.logPrior + origin.logWeight - total),
      })),
    )
    .sort((a, b) => b.probability - a.probability)
    .filter((origin, rank) => rank === 0 || origin.probability >= LEAST_PROBABILITY);
  const rejections = plausible.map(({ kept }) => timings.filter((timing) => !kept.includes(timing)));
  return { origins, kept: accounts[0].kept, rejections };
}

/** The number of timings that bear on the place: the first arrival only fixes the inception. */
export function freedom(timings: readonly Timing[]): number {
  return timings.length - Number(timings.some((timing) => timing.kind === 'arrival'));
}

/** Passes all but about one sound set of timings in five thousand. */
function fits({ kept, origins }: Account): boolean {
  const degrees = freedom(kept);
  return origins.length > 0 && origins[0].misfit <= degrees + 4 * Math.sqrt(2 * degrees) + 7;
}

/** A bad clock or pick spoils one timing, a missed first front all of a monitor's, a wrong earth path every delay. */
function omissions(timings: readonly Timing[]): Timing[][] {
  const sightings = new Set(timings.map((timing) => timing.sighting));
  const groups = [
    ...Array.from(sightings, (sighting) => timings.filter((timing) => timing.sighting === sighting)),
    timings.filter((timing) => timing.kind === 'delay'),
  ];
  return [...timings.map((timing) => [timing]), ...groups.filter((group) => group.length > 1)];
}

function priorOfFalse(timings: readonly Timing[]): number {
  return timings.some((timing) => timing.kind === 'arrival') ? FALSE_CLOCK_PRIOR : FALSE_WAVE_PRIOR;
}

function contradiction(timings: readonly Timing[]): string {
  const names = [...new Set(timings.map((timing) => timing.sighting.monitor.name))].join(', ');
  return timings.some((timing) => timing.kind === 'arrival')
    ? `no place fits the arrival times at ${names}: a clock, or the model's wave speed, is wrong`
    : `the ground mode's delay at ${names} is outside the range that the network allows`;
}

export function probabilityOf({ origins }: Consensus, kind: WaveOrigin['kind']): number {
  return sum(origins.filter((origin) => origin.kind === kind).map((origin) => origin.probability));
}
