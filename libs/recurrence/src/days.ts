import { secondsBetween } from '#domain';

export const DAY_S = 86_400;

export function daysBetween(fromNs: bigint, toNs: bigint): number {
  return secondsBetween(fromNs, toNs) / DAY_S;
}
