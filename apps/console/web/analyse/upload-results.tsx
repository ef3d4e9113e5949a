import { type ReactNode, useEffect, useState } from 'react';
import type { EventPage, UploadView } from '#shared';
import { query } from '../data/api.js';
import { onEvents, useResource } from '../data/use-resource.js';
import { EventTable } from '../events/event-table.js';
import { IncidentCard } from '../fleet/incident-card.js';
import { Failure, Panel, Table } from '../parts/basics.js';

const PATIENCE_MS = 20_000;
/** As many as an address can hold. */
const MAX_IDS = 400;

export function UploadResults({ upload }: { upload: UploadView }): ReactNode {
  const ids = upload.records.flatMap(({ evidenceIds }) => evidenceIds).slice(0, MAX_IDS);
  const resource = ids.length > 0 ? `events${query({ evidence: ids.join(), limit: MAX_IDS })}` : undefined;
  const events = useResource<EventPage>(resource, onEvents).data?.events ?? [];
  const [isOverdue, setIsOverdue] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setIsOverdue(true), PATIENCE_MS);
    return () => clearTimeout(timer);
  }, []);
  const waiting = isOverdue
    ? 'No event has come of these records. Either they show nothing to report, or the locator is not running.'
    : 'Locating…';
  return (
    <>
      {events.length === 1 && <IncidentCard event={events[0]} />}
      {events.length !== 1 && ids.length > 0 && (
        <Panel title="Events in these records">
          <EventTable events={events} empty={waiting} />
        </Panel>
      )}
      <Panel title="Records">
        <Table head={['File', 'Monitor', 'Result']}>
          {upload.records.map(({ name, monitorId, evidenceIds: { length }, warnings, error }) => (
            <tr key={name}>
              <td>{name}</td>
              <td>{monitorId}</td>
              <td>
                {!error &&
                  (length === 0 ? 'No disturbance' : `${length} ${length === 1 ? 'disturbance' : 'disturbances'}`)}
                <Failure error={error} />
                {warnings.map((warning) => (
                  <p key={warning} className="muted">
                    {warning}
                  </p>
                ))}
              </td>
            </tr>
          ))}
        </Table>
      </Panel>
    </>
  );
}
