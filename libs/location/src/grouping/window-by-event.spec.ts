import { map, pipe } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { type Evidence, addSeconds } from '#domain';
import { expectMarbles, onClosing } from '../../../../test/support/marbles.js';
import { TIME_NS, capture, indicator } from '../../../../test/support/messages.js';
import type { Arrival, Watermark } from './arrival.js';
import { type RefuseEvidence, type WindowContents, windowByEvent } from './window-by-event.js';

const at = (seconds: number) => addSeconds(TIME_NS, seconds);
const arrival = (evidence: Evidence, seconds: number) => ({ feederId: 'north', evidence, arrivedNs: at(seconds) });
const seen = (id: string, monitorId: string, seconds: number) =>
  arrival(capture({ id, monitorId }, { inceptionNs: at(seconds), segments: [] }), seconds);
const values: Record<string, Arrival | Watermark> = {
  a: seen('a', 'SUB', 0),
  b: seen('b', 'END', 0.001),
  c: seen('c', 'SUB', 60),
  r: arrival(indicator({ id: 'r', timeNs: at(59) }), 59),
  w: { feederId: 'north', closeBeforeNs: at(30) },
  x: arrival({ ...capture({ id: 'x' }), disturbance: null } as never, 0),
};
const idsOf = ({ captures, reports }: WindowContents) => [...captures, ...reports].map(({ id }) => id).join('');
const windows = (refuse?: RefuseEvidence) =>
  pipe(
    windowByEvent([], refuse),
    map(({ contents }) => contents),
    onClosing(idsOf),
  );

describe('windowByEvent', () => {
  it('joins by event time whatever the order, and closes on a watermark or on completion', () => {
    const results = { A: ['a', 'ab'], C: ['c'] };
    expectMarbles(windows(), { values, results, source: 'a-c-b-w-|', expected: '------A-(C|)' });
  });

  it('moves a report to a nearer fault that arrives after it', () => {
    const results = { A: ['a', 'ar', 'a'], C: ['cr'] };
    expectMarbles(windows(), { values, results, source: 'a-r-c-|', expected: '------(AC|)' });
  });

  it('opens a new window for evidence whose own has closed', () => {
    expectMarbles(windows(), { values, results: { A: ['a'], B: ['b'] }, source: 'awb|', expected: '-A-(B|)' });
  });

  it('passes on an error', () => {
    expectMarbles(windows(), { values, source: 'a-#', expected: '--#' });
  });

  it('fails on evidence that cannot be joined, unless someone takes it', () => {
    expectMarbles(windows(), { values, source: 'ax-|', expected: '-#', error: expect.any(TypeError) });
    const refused: string[] = [];
    const tolerant = windows(({ id }) => refused.push(id));
    expectMarbles(tolerant, { values, results: { A: ['a', 'ab'] }, source: 'axb|', expected: '---(A|)' });
    expect(refused).toEqual(['x']);
  });

  it('lets go of its source on unsubscribe', () => {
    expectMarbles(windows(), { values, source: 'a---w', expected: '---', unsubscribe: '--!' });
  });
});
