import { map, pipe } from 'rxjs';
import { describe, it } from 'vitest';
import { expectMarbles } from '../../../../test/support/marbles.js';
import { capture, indicator } from '../../../../test/support/messages.js';
import { toRevisions } from './to-revisions.js';

const values = {
  a: { captures: [capture({ revision: 0 })], reports: [], states: [] },
  b: { captures: [capture({ revision: 1 })], reports: [], states: [] },
  c: { captures: [capture({ revision: 1 })], reports: [indicator()], states: [] },
};
const revisions = pipe(
  toRevisions({ id: 'event', feederId: 'north' }),
  map(({ revision }) => String(revision)),
);

describe('toRevisions', () => {
  it('numbers each change, skips what changes nothing, and completes', () => {
    expectMarbles(revisions, { values, source: 'aab-bc|', expected: '0-1--2|' });
  });

  it('passes on an error', () => {
    expectMarbles(revisions, { values, source: 'a#', expected: '0#' });
  });

  it('lets go of its source on unsubscribe', () => {
    expectMarbles(revisions, { values, source: 'a--b', expected: '0-', unsubscribe: '--!' });
  });
});
