// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { clamp, sum } from '#numerics';
import type { EchoTrain, Front } from '#signal';
import { explainedFraction, pairEchoes } from './echo-pairing.js';
import { echoOdds } from './echo-odds.js';
import { Lattice, type LatticeCase, type LatticeFault } from './lattice.js';
import { type Arrival, directionOf } from '../fronts/arrival.js';
import type { ArrivalSet } from '../fronts/arrival-set.js';
import type { WavePaths } from '../wave-paths.js';

/** How well a lattice accounts for a train. */
export interface EchoMatch {
  /** The fraction of the echoes, at best. */
  explained: number;
  /** Against their all being strays, on average. */
  odds: number;
}

/** A station is anything from a lone transformer, which is an open end to a front, to a busbar with many lines. */
const STATION_ADMITTANCES = [0, 6];
/** A lone transformer draws no front of current, so a station that does has more: two lines at least, or many. */
const DRAWING_ADMITTANCES = [2, 6];
const STIFFEST_STATION = 50;
/** Where this station's capacitance makes a spike of the front, the others will hardly be without one. */
const BARE_STATION_PRIOR = { step: 0.6, spike: 0.1 };

// The classification, the method and the best answer all try the same places, and a lattice is costly.
const matchesByFront = new WeakMap<Front, { paths: WavePaths; byTrain: Map<string, Map<string, EchoMatch>> }>();

function matchesOf(front: Front, paths: WavePaths, traced: string): Map<string, EchoMatch> {
  const kept = matchesByFront.get(front);
  const byTrain = kept?.paths === paths ? kept.byTrain : new Map<string, Map<string, EchoMatch>>();
  const matches = byTrain.get(traced) ?? new Map<string, EchoMatch>();
  matchesByFront.set(front, { paths, byTrain: byTrain.set(traced, matches) });
  return matches;
}

export function averaged(matches: readonly (EchoMatch & { prior: number })[]): EchoMatch {
  return {
    explained: Math.max(...matches.map(({ explained }) => explained)),
    odds: sum(matches.map(({ odds, prior }) => odds * prior)) / sum(matches.map(({ prior }) => prior)),
  };
}

/** How far off a predicted delay may be, in samples. */
export function delaySigmaOf({ paths, lines, faultCase }: ArrivalSet, train: EchoTrain): (delay: number) => number {
  const speedSigma =
    sum(lines.map((line) => paths.of(line).aerial.sigmaS)) / sum(lines.map((line) => paths.of(line).aerial.timeS));
  const sigma = Math.hypot(speedSigma, faultCase.priors.length);
  return (delay) => Math.hypot(train.shadowSamples / 6, sigma * delay, (sigma * train.spanSamples) / 2);
}

/** Over what the model does not say: how the stations look to a front. */
export function echoMatcher(
  arrivalSet: ArrivalSet,
  arrival: Arrival,
  { launch, quantity }: Pick<LatticeCase, 'launch' | 'quantity'>,
  train: EchoTrain,
): (fault?: LatticeFault) => EchoMatch {
  const { rateHz } = arrival.waveform;
  const lattice = new Lattice(arrivalSet, arrival.monitor);
  const common = { launch, quantity, spanS: train.spanSamples / rateHz };
  const stations = launch === 'fault' ? ownStations(arrival, lattice, quantity) : STATION_ADMITTANCES;
  const scenes = stations.flatMap((ownStation) =>
    [0, ...DRAWING_ADMITTANCES].map((otherStations) => ({ ...common, ownStation, otherStations })),
  );
  // At its first swing, an echo has met every station's capacitance as a short circuit.
  const firstSwings = train.echoes.some(({ turned }) => turned) && {
    ...train,
    echoes: train.echoes.map((echo) => (echo.turned ? { ...echo, height: -echo.height } : echo)),
  };
  const delaySigmaAt = delaySigmaOf(arrivalSet, train);
  const traced = JSON.stringify([scenes, train, arrivalSet.groundDisperses, arrival.monitor.name]);
  const matches = matchesOf(arrival.aerial, arrivalSet.paths, traced);
  return (fault) => {
    const key = fault ? `${fault.line.name} ${fault.offsetM} ${fault.depth} ${fault.singlePhase}` : '';
    const match =
      matches.get(key) ??
      averaged(
        scenes.flatMap((scene) => {
          const fronts = lattice.fronts({ ...scene, fault });
          const prior = scene.otherStations > 0 ? 1 : BARE_STATION_PRIOR[train.spiked ? 'spike' : 'step'];
          const stiff = scene.otherStations > 0 && scene.ownStation >= DRAWING_ADMITTANCES[0];
          return (firstSwings && stiff ? [train, firstSwings] : [train]).map((reading) => {
            const pairing = pairEchoes(reading, fronts, rateHz, delaySigmaAt);
            return { explained: explainedFraction(reading, pairing), odds: echoOdds(reading, pairing), prior };
          });
        }),
      );
    matches.set(key, match);
    return match;
  };
}

/** A wave that comes off the line shows the admittance of the bus as the ratio of its current to its voltage. */
function ownStations(arrival: Arrival, lattice: Lattice, quantity: LatticeCase['quantity']): number[] {
  const { voltage, current } = arrival;
  if (!voltage || !current || directionOf(arrival) !== 'from-line' || lattice.surgeOhm === undefined)
    return quantity === 'current' && lattice.neighbourAdmittances === 0 ? DRAWING_ADMITTANCES : STATION_ADMITTANCES;
  const admittances = (lattice.surgeOhm * Math.hypot(...current.phases)) / Math.hypot(...voltage.phases);
  const measured = clamp(admittances - lattice.neighbourAdmittances, 0, STIFFEST_STATION);
  // A capacitance is stiffer at the foot of a front than the heights show.
  return [measured, Math.max(...STATION_ADMITTANCES)];
}
