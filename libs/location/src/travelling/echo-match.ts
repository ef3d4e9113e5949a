import { leastBy } from '#numerics';
import type { EchoTrain } from '#signal';
import type { LatticeFront } from './lattice.js';

/** A front's height is known far less well than its time and sign, so heights are compared by their roots. */
const tempered = (height: number): number => Math.sign(height) * Math.sqrt(Math.abs(height));

/** A predicted echo just above the noise may well go unseen. */
const SURELY_SEEN = 1.5;
/** The echo of a spike swings both ways, and which swing stands out depends on the stations that it has met. */
const UNSIGNED_WORTH = 0.9;

/**
 * The share of the recorded echoes that a lattice accounts for, from 0 to 1: the squared correlation of the two trains.
 * @param slackSamples How far off a predicted delay may be.
 */
export function explainedShare(
  train: EchoTrain,
  fronts: readonly LatticeFront[],
  rateHz: number,
  slackSamples: (delay: number) => number,
): number {
  const predicted = asRecorded(fronts, train, rateHz);
  const unmatched = new Set(predicted);
  let [product, unsignedProduct, seenSquares, predictedSquares] = [0, 0, 0, 0];
  // A weak echo must not take the prediction that belongs to a strong one beside it.
  for (const echo of train.echoes.toSorted((a, b) => Math.abs(b.height) - Math.abs(a.height))) {
    seenSquares += Math.abs(echo.height);
    const score = (other: { delaySamples: number }): number =>
      Math.abs(other.delaySamples - echo.delaySamples) / slackSamples(echo.delaySamples);
    const match = leastBy(unmatched, score);
    if (!match || score(match) > 3) continue;
    unmatched.delete(match);
    const agreement = tempered(echo.height) * tempered(match.height) * Math.exp(-(score(match) ** 2) / 4);
    product += agreement;
    unsignedProduct += Math.abs(agreement);
    predictedSquares += Math.abs(match.height);
  }
  for (const { height } of unmatched)
    if (Math.abs(height) > SURELY_SEEN * train.leastHeight) predictedSquares += Math.abs(height);
  const matched = Math.max(Math.max(0, product) ** 2, train.spiked ? UNSIGNED_WORTH * unsignedProduct ** 2 : 0);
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
