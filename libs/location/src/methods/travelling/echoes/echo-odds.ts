// How much likelier a recorded train is if a lattice made it than if all its echoes are strays, from the stations'
// other lines and whatever else no model has. A predicted echo is seen with a height that scatters about its own, or
// goes under the noise. Strays come at any time, at an unknown rate: n of them have the density n! q^n / span^n.
//
// Constants with no derivation beside them are empirical: they were chosen on simulated bursts, not fitted to field records.
import { sum } from '#numerics';
import type { Echo, EchoTrain } from '#signal';
import type { Pairing } from './echo-pairing.js';

/** Seen over predicted height. Losses shrink all the echoes, and a station's capacitance may leave little of them. */
const COMMON_GAINS = [
  { fraction: 0.6, gain: 0.85 },
  { fraction: 0.3, gain: 0.5 },
  { fraction: 0.1, gain: 0.25 },
];
/** Each echo's own part in that. */
const GAINS = [
  { fraction: 0.8, median: 1, logSpread: 0.4 },
  { fraction: 0.2, median: 0.45, logSpread: 0.8 },
];
/** The swing back from a capacitance may be what stands out, above all in the echo of a spike. */
const TURNED_OVER = { step: 0.06, spike: 0.25 };
const LEAST_MISSED = 0.03;
/** q above: two strays are expected. */
const CLUTTER_RATIO = 2 / 3;
/** A stray's height is mostly within this factor of the least that shows. */
const CLUTTER_LOG_SPREAD = 1.1;
/** Echoes share their errors, and each bounce bends them further: each tells this fraction of what the one before did. */
const WEIGHT_DECAY = { step: 0.88, spike: 0.75 };

/** Zero when the lattice accounts for no echo at all. */
export function echoOdds(train: EchoTrain, pairing: Pairing): number {
  if (pairing.pairs.length === 0) return 0;
  return sum(COMMON_GAINS.map(({ fraction, gain }) => fraction * oddsAt(gain, train, pairing)));
}

function oddsAt(commonGain: number, train: EchoTrain, { pairs, missed }: Pairing): number {
  const shape = train.spiked ? 'spike' : 'step';
  const unseen = ({ height }: Echo): number => missedChance((commonGain * Math.abs(height)) / train.leastHeight);
  let clutterCount = train.echoes.length;
  const paired = pairs.map(({ seen, predicted, score, sigmaSamples }) => {
    const gain = seen.height / (commonGain * predicted.height);
    const ofSign = gain > 0 ? 1 - TURNED_OVER[shape] : TURNED_OVER[shape];
    const asEcho = (ofSign * gainDensity(Math.abs(gain)) * gaussian(score)) / sigmaSamples;
    const asClutter = (CLUTTER_RATIO * clutterCount * clutterDensity(seen, train)) / train.spanSamples;
    // A poor pair is rather a stray beside an echo that went unseen.
    if (asEcho / asClutter > unseen(predicted)) clutterCount--;
    return { ...predicted, logOdds: Math.log(asEcho / asClutter + unseen(predicted)) };
  });
  const absent = missed
    .filter(({ height }) => Math.abs(height) > train.leastHeight)
    .map((echo) => ({ ...echo, logOdds: Math.log(unseen(echo)) }));
  // The place was made to fit one echo, which therefore counts in full however late it is.
  const [best, ...others] = paired.toSorted((a, b) => b.logOdds - a.logOdds);
  const rest = [...others, ...absent].toSorted((a, b) => a.delaySamples - b.delaySamples);
  return Math.exp(best.logOdds + sum(rest.map(({ logOdds }, rank) => logOdds * WEIGHT_DECAY[shape] ** (rank + 1))));
}

function gaussian(score: number): number {
  return Math.exp(-(score ** 2) / 2) / Math.sqrt(2 * Math.PI);
}

/** Per unit of the height's logarithm. */
function gainDensity(gain: number): number {
  return GAINS.reduce(
    (total, { fraction, median, logSpread }) =>
      total + (fraction * gaussian(Math.log(gain / median) / logSpread)) / logSpread,
    0,
  );
}

/** Half of the strays have each sign. */
function clutterDensity({ height }: Echo, { leastHeight }: EchoTrain): number {
  return (Math.abs(height) / leastHeight) ** (-1 / CLUTTER_LOG_SPREAD) / (2 * CLUTTER_LOG_SPREAD);
}

/** Of an echo that is due at this many times the least height. A logistic curve stands in for the normal one. */
function missedChance(overLeast: number): number {
  const below = GAINS.reduce(
    (total, { fraction, median, logSpread }) => total + fraction / (1 + (median * overLeast) ** (1.7 / logSpread)),
    0,
  );
  return Math.max(LEAST_MISSED, below);
}
