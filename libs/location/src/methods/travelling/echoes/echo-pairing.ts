import { leastBy, sum } from '#numerics';
import type { Echo, EchoTrain } from '#signal';
import type { LatticeFront } from './lattice.js';

/** A front's height is known far less well than its time and sign, so heights are compared by their roots. */
const tempered = (height: number): number => Math.sign(height) * Math.sqrt(Math.abs(height));

/** A predicted echo just above the noise may well go unseen. */
const SURELY_SEEN = 1.5;
/** The echo of a spike swings both ways, and which swing stands out depends on the stations that it has met. */
const UNSIGNED_WEIGHT = 0.9;

export interface Pairing {
  /** `score` is how far apart the two are, in units of `slackSamples`. */
  pairs: { seen: Echo; predicted: Echo; score: number; sigmaSamples: number }[];
  /** Predicted, and not seen. */
  missed: Echo[];
}

/** @param slackAt How far off a predicted delay may be, in samples. */
export function pairEchoes(
  train: EchoTrain,
  fronts: readonly LatticeFront[],
  rateHz: number,
  delaySigmaAt: (delay: number) => number,
): Pairing {
  const unmatched = new Set(asRecorded(fronts, train, rateHz));
  // A weak echo must not take the prediction that belongs to a strong one beside it.
  const pairs = train.echoes
    .toSorted((a, b) => Math.abs(b.height) - Math.abs(a.height))
    .flatMap((seen) => {
      const sigmaSamples = delaySigmaAt(seen.delaySamples);
      const scoreOf = (other: Echo): number => Math.abs(other.delaySamples - seen.delaySamples) / sigmaSamples;
      const predicted = leastBy(unmatched, scoreOf);
      if (!predicted || scoreOf(predicted) > 3) return [];
      unmatched.delete(predicted);
      return { seen, predicted, score: scoreOf(predicted), sigmaSamples };
    });
  return { pairs, missed: [...unmatched] };
}

/** The fraction of the recorded echoes that a lattice accounts for, from 0 to 1: the squared correlation of the trains. */
export function explainedFraction(train: EchoTrain, { pairs, missed }: Pairing): number {
  const seenSquares = sum(train.echoes.map(({ height }) => Math.abs(height)));
  let [product, unsignedProduct, predictedSquares] = [0, 0, 0];
  for (const { seen, predicted, score } of pairs) {
    const agreement = tempered(seen.height) * tempered(predicted.height) * Math.exp(-(score ** 2) / 4);
    product += agreement;
    unsignedProduct += Math.abs(agreement);
    predictedSquares += Math.abs(predicted.height);
  }
  for (const { height } of missed)
    if (Math.abs(height) > SURELY_SEEN * train.leastHeight) predictedSquares += Math.abs(height);
  const matched = Math.max(Math.max(0, product) ** 2, train.spiked ? UNSIGNED_WEIGHT * unsignedProduct ** 2 : 0);
  return matched > 0 ? matched / (seenSquares * predictedSquares) : 0;
}

/** Merges and hides fronts as the recorder and the picker would, and refers them to the first. */
function asRecorded(fronts: readonly LatticeFront[], train: EchoTrain, rateHz: number): EchoTrain['echoes'] {
  const merged: EchoTrain['echoes'] = [];
  for (const { timeS, height } of fronts) {
    const delaySamples = (timeS - fronts[0].timeS) * rateHz;
    const last = merged.at(-1);
    if (last && delaySamples - last.delaySamples < train.shadowSamples / 4) last.height += height;
    else if (delaySamples <= train.spanSamples) merged.push({ delaySamples, height });
  }
  if (!(Math.abs(merged[0]?.height) > 1e-6)) return [];
  const isHidden = (index: number): boolean => {
    const { delaySamples, height } = merged[index];
    for (
      let before = index - 1;
      before >= 0 && delaySamples - merged[before].delaySamples < train.shadowSamples;
      before--
    ) {
      if (Math.abs(merged[before].height) > Math.abs(height)) return true;
    }
    return false;
  };
  return merged
    .filter((_, index) => index > 0 && !isHidden(index))
    .map(({ delaySamples, height }) => ({ delaySamples, height: height / merged[0].height }))
    .filter(({ height }) => Math.abs(height) > train.leastHeight / 2);
}
