import { filter, map, mergeMap, of, pipe, endWith } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import type { Onset, Tick } from '../stream/tick.js';
import { type IncidentRules, windowByIncident } from './window-by-incident.js';

/** Has a step every 10 samples, and is over at the first quiet one. */
const incidentOf = (onset: Onset, changes = {}) => ({
  onset,
  dueIndex: onset.index + 10,
  isOver: false,
  allowsNewIncident: false,
  isBehind: false,
  isFaultAhead: () => true,
  ...changes,
});
type Fake = ReturnType<typeof incidentOf>;
const onsetAt = (index: number): Tick => ({ index, quiet: true, onset: { index, steadyFrom: 0 } });
const values: Record<string, Tick> = {
  o: onsetAt(100),
  n: onsetAt(115),
  a: { index: 109, quiet: false },
  b: { index: 125, quiet: false },
  q: { index: 135, quiet: true },
  p: { index: 112, quiet: false, last: true },
};
const results = {
  1: '110',
  2: '120',
  3: '130',
  5: '125',
  l: '112 last',
  h: '113 last',
  c: 'closed',
  e: 'pre-existing',
};
const activityOf = () => ({ samplesPerCycle: 8, incidentFrom: undefined, awaitsSamples: false });
const steps = (changes = {}, findPreExisting?: IncidentRules<Fake>['findPreExisting'], activity = activityOf()) =>
  pipe(
    windowByIncident<Fake>(activity, { open: (onset) => incidentOf(onset, changes), findPreExisting }),
    mergeMap((window) => {
      if ('preExisting' in window) return of('pre-existing');
      return window.steps.pipe(
        map(({ index, quiet, last }) => {
          if (last) return `${index} last`;
          Object.assign(window.incident, { dueIndex: index + 10, isOver: quiet && index > 110 });
          return String(index);
        }),
        endWith('closed'),
      );
    }),
  );

describe('windowByIncident', () => {
  it.each([
    ['opens at an onset, steps in event time and closes when it is over', {}, 'oab---q----|', '--(12)(3c)-|'],
    ['keeps a later onset within the incident', {}, 'on-b|', '-1-2(c|)'],
    ['hands over to a new incident', { allowsNewIncident: true }, 'on----b|', '-(1hc)5(c|)'],
    [
      'hands over from a fault behind once the new one proves to be ahead',
      { isBehind: true },
      'onb----|',
      '-1(hc5)(c|)',
    ],
    ['stays open through a pause', {}, 'op---b|', '-(1l)2(c|)'],
  ])('%s', (_, changes, source, expected) => {
    expectMarbles(steps(changes), { values, results, source, expected });
  });

  it('reports a fault that was on from the start, and ignores the onsets just after it', () => {
    const found = () => ({ capture: {} as never, index: 0 });
    expectMarbles(steps({}, found), { values: { ...values, o: onsetAt(40) }, results, source: 'ob|', expected: 'e-|' });
  });

  it('tells the operators upstream while it is open', () => {
    const activity = activityOf();
    const opened = pipe(
      steps({}, undefined, activity),
      filter((step) => step === '110'),
      map(() => ({ ...activity })),
    );
    const open = { samplesPerCycle: 8, incidentFrom: 100, awaitsSamples: true };
    expectMarbles(opened, { values, results: { O: open }, source: 'obq', expected: '-O' });
    expect(activity).toEqual(activityOf());
  });

  itPassesErrorsAndLetsGo(steps, values.o);
});
