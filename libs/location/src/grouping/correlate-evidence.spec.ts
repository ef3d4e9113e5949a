import { map, pipe } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { expectMarbles } from '../../../../test/support/marbles.js';
import { TIME_NS, capture } from '../../../../test/support/messages.js';
import { type CorrelatorInput, correlateEvidence } from './correlate-evidence.js';
import type { OpenEvent } from './open-event.js';

const seen = (feederId: string, monitorId: string) => ({
  feederId,
  evidence: capture({ id: monitorId, feederId, monitorId }),
  arrivedNs: TIME_NS,
});
const values: Record<string, CorrelatorInput> = {
  a: seen('north', 'SUB'),
  b: seen('north', 'END'),
  s: seen('south', 'END'),
  e: { feederId: 'north', end: true },
};
const results = { A: 'north 0', B: 'north 1', S: 'south 0' };
const events = (openEvents?: Set<OpenEvent>) =>
  pipe(
    correlateEvidence({ openEvents }),
    map(({ feederId, revision }) => `${feederId} ${revision}`),
  );

describe('correlateEvidence', () => {
  it('keeps feeders apart, and completes', () => {
    expectMarbles(events(), { values, results, source: 'asba|', expected: 'ASB-|' });
  });

  it('starts a feeder afresh after its end, and leaves the others', () => {
    const open = new Set<OpenEvent>();
    expectMarbles(events(open), { values, results, source: 'asebs', expected: 'AS-A-' });
    expect([...open].map(({ feederId }) => feederId)).toEqual(['south', 'north']);
  });

  it('passes on an error', () => {
    expectMarbles(events(), { values, results, source: 'a#', expected: 'A#' });
  });

  it('lets go of its source and its events on unsubscribe', () => {
    const open = new Set<OpenEvent>();
    expectMarbles(events(open), { values, results, source: 'a--b', expected: 'A-', unsubscribe: '--!' });
    expect(open.size).toBe(0);
  });
});
