import type { ReactNode } from 'react';
import { formatProbability } from '#domain';
import { type EventView, type PlaceView, intervalInWords, placeInWords, rivalsOf } from '#shared';
import { useUnits } from '../data/preferences.js';
import { Table } from '../parts/basics.js';

/** As many as fit on the crew sheet. */
const MAX_RIVALS = 5;

export function Coordinates({ place: { coordinates, mapUrl } }: { place: PlaceView }): ReactNode {
  if (!coordinates) return undefined;
  return (
    <a className="whole" href={mapUrl} target="_blank" rel="noreferrer" title="Open in a map">
      {coordinates.latitude.toFixed(5)}, {coordinates.longitude.toFixed(5)}
    </a>
  );
}

export function Rivals({ event }: { event: Pick<EventView, 'location' | 'candidates'> }): ReactNode {
  const { units } = useUnits();
  const rivals = rivalsOf(event);
  if (rivals.length === 0) return undefined;
  return (
    <>
      <Table head={[event.location?.line ? 'If it is not there' : 'Possible places', 'Line', 'Search', 'Chance']}>
        {rivals.slice(0, MAX_RIVALS).map((rival, index) => (
          <tr key={index}>
            <td>
              {placeInWords(rival, units)} <Coordinates place={rival} />
            </td>
            <td>{rival.line}</td>
            <td>{intervalInWords(rival.intervalM, units)}</td>
            <td className="whole">{formatProbability(rival.probability)}</td>
          </tr>
        ))}
      </Table>
      {rivals.length > MAX_RIVALS && (
        <p className="muted">And {rivals.length - MAX_RIVALS} less likely, in the GeoJSON.</p>
      )}
    </>
  );
}
