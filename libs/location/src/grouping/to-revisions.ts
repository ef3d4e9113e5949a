import { type OperatorFunction, distinctUntilKeyChanged, map, pipe } from 'rxjs';
import type { Evidence } from '#domain';
import { type OpenEvent, byTime } from './open-event.js';
import type { WindowContents } from './window-by-event.js';

/** All the evidence of one event, with the switch positions in force at its time. */
export interface EvidenceGroup {
  id: string;
  feederId: string;
  revision: number;
  evidence: Evidence[];
}

/** Makes a numbered revision of an event from each change in its window. */
export function toRevisions({
  id,
  feederId,
}: Pick<OpenEvent, 'id' | 'feederId'>): OperatorFunction<WindowContents, EvidenceGroup> {
  return pipe(
    map(evidenceIn),
    distinctUntilKeyChanged('key'),
    map(({ evidence }, revision) => ({ id, feederId, revision, evidence })),
  );
}

function evidenceIn({ captures, reports, states }: WindowContents): { evidence: Evidence[]; key: string } {
  const versions = [
    ...captures.map(({ id, revision }) => [id, revision]),
    ...reports.map(({ id }) => [id]),
    // A position that was known from the start counts again on arriving, as it did before a restart.
    ...states.map(({ report, arrived }) => [report.id, arrived]),
  ];
  return {
    evidence: [...captures, ...reports, ...states.map(({ report }) => report)].sort(byTime),
    key: String(versions.map((version) => JSON.stringify(version)).sort()),
  };
}
