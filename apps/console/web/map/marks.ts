import { type Place, formatProbability } from '#domain';
import { type CandidateView, type EventView, alternativesOf } from '#shared';
import type { Geometry } from './geometry.js';

const MAX_ALTERNATIVES = 8;

export interface Mark {
  role: 'location' | 'alternative' | 'confirmed' | 'past';
  place: Partial<Place>;
  label?: string;
  /** How far the interval runs towards the source and away from it. */
  spanM?: [back: number, on: number];
  /** Gives it the colour of an alarm. */
  tone?: 'critical' | 'warning' | 'info';
}

export function toneOf({ status, severity }: EventView): NonNullable<Mark['tone']> {
  return status === 'open' || status === 'acknowledged' ? severity : 'info';
}

function spanOf({ distanceM, intervalM: [fromM, toM] }: CandidateView): Mark['spanM'] {
  // JSON carries an unbounded end as null.
  return [Math.max(0, distanceM - (fromM ?? 0)), Math.max(0, (toM ?? Infinity) - distanceM)];
}

/** An event's place and its alternatives. A distance without a branch is every place that lies that far out. */
export function marksOf(event: EventView, geometry: Geometry, length: (lengthM: number) => string): Mark[] {
  const { location, confirmed } = event;
  const tone = toneOf(event);
  const marks: Mark[] = alternativesOf(event)
    .slice(0, MAX_ALTERNATIVES)
    .map((alternative) => ({
      role: 'alternative',
      place: alternative,
      label: formatProbability(alternative.probability),
      spanM: spanOf(alternative),
      tone,
    }));
  if (confirmed) marks.unshift({ role: 'confirmed', place: confirmed, label: 'Found here' });
  if (!location) return marks;
  const spanM = spanOf(location);
  if (location.line !== undefined) {
    const label = `${length(location.distanceM)} · ${formatProbability(location.probability)}`;
    return [{ role: 'location', place: location, label, spanM, tone }, ...marks];
  }
  return [
    ...marks,
    ...geometry.placesAt(location.distanceM).map((place): Mark => ({ role: 'alternative', place, spanM, tone })),
  ];
}
