import { InputError, secondsBetween } from '#domain';
import { SAMPLED_VALUES_RATES_HZ } from './data-set.js';
import type { Asdu } from './frame.js';

/** Under half the gap between the closest two standard rates. */
const RATE_TOLERANCE = 0.03;

export function statedRateHz({ statedRate }: Asdu, nominalHz: number): number | undefined {
  return statedRate && statedRate.samples * (statedRate.per === 'cycle' ? nominalHz : 1);
}

/** 9-2LE frames do not state their rate. It is the standard one at which the counter keeps up with the capture's clock. */
export function observedRateHz(asdus: readonly Asdu[]): number {
  const [first, last] = [asdus[0], asdus[asdus.length - 1]];
  // The samples of one frame arrive together, so the span runs between the last samples of two frames.
  const from = asdus.findLast(({ capturedNs }) => capturedNs === first.capturedNs) ?? first;
  const spanS = secondsBetween(from.capturedNs, last.capturedNs);
  const fitting = SAMPLED_VALUES_RATES_HZ.filter((rateHz) => {
    const counted = (last.count - from.count + rateHz) % rateHz;
    return Math.abs(counted / spanS / rateHz - 1) < RATE_TOLERANCE && asdus.every(({ count }) => count < rateHz);
  });
  if (fitting.length !== 1) {
    throw new InputError(
      'its frames state no rate, and their times fit no standard one; set rateHz',
      `svID ${first.svId}`,
    );
  }
  return fitting[0];
}
