import type { ReactNode } from 'react';
import { formatProbability } from '#domain';
import { type EventView, type PlaceView, intervalInWords, placeInWords, alternativesOf } from '#shared';
import { useUnits } from '../data/preferences.js';
import { Table } from '../parts/basics.js';

/** As many as fit on the crew sheet. */
const MAX_ALTERNATIVES = 5;

export function Coordinates({ place: { coordinates, mapUrl } }: { place: PlaceView }): ReactNode {
  if (!coordinates) return undefined;
  return (
    <a className="whole" href={mapUrl} target="_blank" rel="noreferrer" title="Open in a map">
      {coordinates.latitude.toFixed(5)}, {coordinates.longitude.toFixed(5)}
    </a>
  );
}

export function Alternatives({ event }: { event: Pick<EventView, 'location' | 'candidates'> }): ReactNode {
  const { units } = useUnits();
  const alternatives = alternativesOf(event);
  if (alternatives.length === 0) return undefined;
  return (
    <>
      <Table head={[event.location?.line ? 'If it is not there' : 'Possible places', 'Line', 'Search', 'Chance']}>
        {alternatives.slice(0, MAX_ALTERNATIVES).map((alternative, index) => (
          <tr key={index}>
            <td>
              {placeInWords(alternative, units)} <Coordinates place={alternative} />
            </td>
            <td>{alternative.line}</td>
            <td>{intervalInWords(alternative.intervalM, units)}</td>
            <td className="whole">{formatProbability(alternative.probability)}</td>
          </tr>
        ))}
      </Table>
      {alternatives.length > MAX_ALTERNATIVES && (
        <p className="muted">And {alternatives.length - MAX_ALTERNATIVES} less likely, in the GeoJSON.</p>
      )}
    </>
  );
}
