import { type FaultEvent, type FoundFault, formatTime, secondsBetween } from '#domain';
import { leastBy } from '#numerics';

/** A judgement: a log gives the time of the trip to the minute, or that of the first call a little later. */
export const MATCH_WINDOW_S = 600;
const HOUR_S = 3600;
const FURTHEST_ZONE_HOURS = 14;

type Timed = Pick<FaultEvent, 'id' | 'inceptionNs'>;
export type Match = FoundFault & ({ eventId: string; reason?: undefined } | { eventId?: undefined; reason: string });

/** Gives each row the fault nearest in time, closest pairs first, so that no fault has two rows. */
export function matchFound(rows: readonly FoundFault[], faults: readonly Timed[]): Match[] {
  const gapS = (row: FoundFault, fault: Timed): number => Math.abs(secondsBetween(row.timeNs, fault.inceptionNs));
  const pairs = rows.flatMap((row) =>
    faults.filter((fault) => gapS(row, fault) <= MATCH_WINDOW_S).map((fault) => ({ row, fault })),
  );
  const faultOf = new Map<FoundFault, Timed>();
  const rowOf = new Map<Timed, FoundFault>();
  for (const { row, fault } of pairs.sort((a, b) => gapS(a.row, a.fault) - gapS(b.row, b.fault))) {
    if (faultOf.has(row) || rowOf.has(fault)) continue;
    faultOf.set(row, fault);
    rowOf.set(fault, row);
  }
  const whyUnmatched = (row: FoundFault): string => {
    const nearest = leastBy(faults, (fault) => gapS(row, fault));
    const nearestS = nearest ? gapS(row, nearest) : Infinity;
    if (nearest && nearestS <= MATCH_WINDOW_S)
      return `line ${rowOf.get(nearest)?.row} already gives that fault's place`;
    const hours = Math.round(nearestS / HOUR_S);
    const isZone = hours <= FURTHEST_ZONE_HOURS && Math.abs(nearestS - hours * HOUR_S) <= MATCH_WINDOW_S / 5;
    const time = formatTime(row.timeNs).slice(0, 16).replace('T', ' ');
    const hint = isZone ? `; one is ${hours} h away, so write the zone after the time if it is local` : '';
    return `no fault is within ${MATCH_WINDOW_S / 60} minutes of ${time} UTC${hint}`;
  };
  return rows.map((row) => {
    const fault = faultOf.get(row);
    return fault ? { ...row, eventId: fault.id } : { ...row, reason: whyUnmatched(row) };
  });
}
