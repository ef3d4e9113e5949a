// Count time from when the watch began, or else from the first strike. If strikes come at random at any steady rate,
// then for the k-th after that
//   E_k = k ln(t_{k+1} / t_k)
// are independent and exponential with mean 1. If their count grows like t^g, the mean is 1 / g. The likelihood ratio
//   M = mean over g, and over the strike j at which growth begins, of  prod_{k >= j} g exp(-(g - 1) E_k)
// is a martingale at a steady rate. By Ville's inequality it then ever reaches 1 / a with a chance of at most a,
// however many strikes it is tried on. Counting from later than the watch began only lessens M.
import { addSeconds, secondsBetween } from '#domain';
import { mean } from '#numerics';
import { DAY_S } from '../days.js';

/** The greatest probability that a spot with a steady rate ever gives a warning: one in 200, chosen as tolerable. */
export const FALSE_WARNING_CHANCE = 0.005;

/**
 * Strikes within this time count as one bout, since one gust or shower causes several. A judgement, not fitted to data.
 */
const BOUT_S = 3 * 3600;
/** The most time before a first strike that counts. Without a limit, any few strikes on an old feeder would warn. */
const MAX_QUIET_S = 60 * DAY_S;
/** The exponents g that are averaged over. Any set keeps the bound; this one spans slow to sudden growth. */
const GROWTHS = [2, 3, 5, 9];

/** The first strike of each bout, on a clock that stands still during bouts, which keeps a steady rate steady. */
export function boutsOf(timesNs: readonly bigint[]): { timeNs: bigint; clockS: number }[] {
  const bouts: { timeNs: bigint; clockS: number }[] = [];
  for (const timeNs of timesNs) {
    const last = bouts.at(-1);
    const quietS = last ? secondsBetween(last.timeNs, timeNs) - BOUT_S : 0;
    if (!last || quietS > 0) bouts.push({ timeNs, clockS: (last?.clockS ?? 0) + quietS });
  }
  return bouts;
}

/** The first of these times, which are in order, at which the strikes are shown to be speeding up. */
export function accelerationDetectedAt(timesNs: readonly bigint[], watchedSinceNs = timesNs[0]): bigint | undefined {
  const silenceS = Math.min(secondsBetween(watchedSinceNs, timesNs[0]), MAX_QUIET_S);
  const start = silenceS > BOUT_S ? [addSeconds(timesNs[0], -silenceS)] : [];
  const bouts = boutsOf([...start, ...timesNs]);
  let begun = GROWTHS.map(() => 0);
  for (let k = 1; k + 1 < bouts.length; k++) {
    const spacing = k * Math.log(bouts[k + 1].clockS / bouts[k].clockS);
    // Growth begins at bout k with the weight 1 / (k (k + 1)), which leaves 1 / (k + 1) for later.
    begun = GROWTHS.map((growth, at) => (begun[at] + 1 / (k * (k + 1))) * growth * Math.exp((1 - growth) * spacing));
    if (mean(begun) + 1 / (k + 1) >= 1 / FALSE_WARNING_CHANCE) return bouts[k + 1].timeNs;
  }
  return undefined;
}
