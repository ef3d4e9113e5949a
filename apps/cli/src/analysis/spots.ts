import type { Candidate, FaultEvent } from '#domain';
import type { Network } from '#network';

export type ReportedSpot = Required<Pick<Candidate, 'line' | 'offsetM' | 'distanceM' | 'intervalM'>> & {
  strikes: number;
};

/** The places that struck more than once among these events. */
export function spotsAmong(_events: readonly FaultEvent[], _network: Network): ReportedSpot[] {
  return [];
}
