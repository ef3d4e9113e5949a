import { type ReactNode, useState } from 'react';
import type { SpotList } from '#shared';
import { query } from '../data/api.js';
import { useResource } from '../data/use-resource.js';
import { Choice, GroupChoice, Panel, Waiting, useTitle } from '../parts/basics.js';
import { STATUS_NAMES, SpotTable, onSpotsOf } from './spot-table.js';

export function SpotsPage(): ReactNode {
  const [group, setGroup] = useState('');
  const [status, setStatus] = useState('');
  const list = useResource<SpotList>(`spots${query({ group, status })}`, onSpotsOf());
  useTitle('Weak spots');
  const { spots = [], total = 0 } = list.data ?? {};
  const statuses = [['', 'Any status'] as const, ...Object.entries(STATUS_NAMES)];
  const tools = (
    <>
      <GroupChoice value={group} onChange={setGroup} />
      <Choice label="Status" value={status} options={statuses} onChange={setStatus} />
    </>
  );
  const extent = total > spots.length ? ` The first ${spots.length} of ${total}.` : '';
  return (
    <Panel
      title="Weak spots"
      note={`Places that struck more than once, in the order to visit them.${extent}`}
      tools={tools}
    >
      {!list.data ? (
        <Waiting on={list} />
      ) : total === 0 && group + status !== '' ? (
        <p className="empty">No weak spot matches.</p>
      ) : (
        <SpotTable spots={spots} />
      )}
    </Panel>
  );
}
