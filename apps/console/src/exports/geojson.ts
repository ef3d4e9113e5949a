import type { EventView, PlaceView } from '../events/event-schemas.js';
import { alternativesOf } from '../events/event-labels.js';

/**
 * An event's place, its alternatives and where it was found. A model without latitudes gives features with no
 * geometry.
 */
export function featuresOf(event: EventView): object[] {
  const { id, feederId, feederName, inception, kind, type, status, location, confirmed } = event;
  const feature = (role: string, { coordinates, between: _between, mapUrl: _mapUrl, ...place }: PlaceView): object => ({
    type: 'Feature',
    geometry: coordinates ? { type: 'Point', coordinates: [coordinates.longitude, coordinates.latitude] } : null,
    properties: { eventId: id, role, feederId, feederName, inception, kind, type, status, ...place },
  });
  return [
    ...(location ? [feature('location', location)] : []),
    ...alternativesOf(event).map((alternative) => feature('rival', alternative)),
    ...(confirmed ? [feature('confirmed', confirmed)] : []),
  ];
}
