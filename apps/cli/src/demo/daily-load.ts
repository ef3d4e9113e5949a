import { NS_PER_S } from '#domain';

export const DAY_S = 86_400;

/** The share of rated load, least at 04:00 UTC and greatest at 16:00. */
export function loadingAt(timeNs: bigint): number {
  const dayShare = (Number(timeNs / NS_PER_S) % DAY_S) / DAY_S;
  return 0.75 - 0.2 * Math.cos(2 * Math.PI * (dayShare - 4 / 24));
}
