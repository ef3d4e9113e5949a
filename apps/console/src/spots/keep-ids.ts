import { deriveId } from '#domain';
import { leastBy } from '#numerics';
import type { Spot } from '#recurrence';
import type { StoredStrike } from './strike-store.js';

/** Gives each spot the id that most of its strikes had, so that links and warnings survive a back-fill or a merger. */
export function keepIds(spots: readonly Spot[], stored: readonly StoredStrike[]): Spot[] {
  const formerIds = new Map(stored.map(({ eventId, spotId }) => [eventId, spotId]));
  const taken = new Set<string>();
  return spots
    .toSorted((a, b) => b.strikes.length - a.strikes.length)
    .map((spot) => {
      const votes = new Map<string, number>();
      for (const { eventId } of spot.strikes) {
        const former = formerIds.get(eventId);
        if (former !== undefined && !taken.has(former)) votes.set(former, (votes.get(former) ?? 0) + 1);
      }
      let id = leastBy(votes, ([, count]) => -count)?.[0] ?? spot.id;
      while (taken.has(id)) id = deriveId(id);
      taken.add(id);
      return { ...spot, id };
    });
}
