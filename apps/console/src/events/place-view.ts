import { type Network, describePlace } from '#network';
import type { PlaceView } from './event-schemas.js';

/** Adds the source bus and the neighbouring buses to a place and, on a geographic network, its coordinates and map link. */
export function placeViewOf<T extends Pick<PlaceView, 'line' | 'offsetM' | 'distanceM'>>(
  place: T,
  network: Network | undefined,
  mapTemplate: string,
): T & PlaceView {
  if (!network) return place;
  const { between, position } = describePlace(network, place);
  const named = { ...place, sourceBus: network.sources[0].bus, between };
  if (!position || !network.geographic) return named;
  const [latitude, longitude] = [position.y, position.x].map((degrees) => Number(degrees.toFixed(6)));
  const mapUrl = mapTemplate.replaceAll('{lat}', String(latitude)).replaceAll('{lon}', String(longitude));
  return { ...named, coordinates: { latitude, longitude }, mapUrl };
}
