import { filter, map, pipe } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { CYCLE, filledRun } from '../../../../test/support/runs.js';
import { PAUSE, type Pause } from '../pipeline/stage.js';
import type { SampleRun } from './sample-run.js';
import { scanForOnsets } from './scan-for-onsets.js';
import type { Tick } from './tick.js';

const values = { a: 4 * CYCLE, b: 8 * CYCLE, c: 12 * CYCLE, d: 16 * CYCLE, p: PAUSE as Pause };
const ticks = (run: SampleRun, describeTick: (tick: Tick) => unknown) =>
  pipe(scanForOnsets(run), map(describeTick), filter(Boolean));

describe('scanForOnsets', () => {
  it('emits an onset within a bin or two of the change', () => {
    const onsets = ticks(filledRun(6 * CYCLE), ({ onset }) => onset?.index);
    expectMarbles(onsets, {
      values,
      results: { o: expect.toBeOneOf([6 * CYCLE, 6 * CYCLE + 2]) },
      source: 'abc|',
      expected: '-o-|',
    });
  });

  it('emits reports at their instants', () => {
    const reports = ticks(filledRun(), ({ index, report }) => report && `${report.kind} ${index / CYCLE}`);
    expectMarbles(reports, { values, results: { h: 'health 10', t: 'trend 15' }, source: 'abcd', expected: '--ht' });
  });

  it('scans to the very end at a pause and on completion', () => {
    const last = ticks(filledRun(), ({ index, last: isLast }) => isLast && index);
    expectMarbles(last, { values, results: { e: 20 * CYCLE }, source: 'ap-|', expected: '-e-(e|)' });
  });

  it('replaces a wild sample, and finds no onset in it', () => {
    const run = filledRun();
    run.ring.set(1, 6 * CYCLE, 1e9);
    expectMarbles(
      ticks(run, ({ onset }) => onset),
      { values, source: 'abc|', expected: '---|' },
    );
    expect(run.ring.at(1, 6 * CYCLE)).toBeCloseTo(100);
  });

  itPassesErrorsAndLetsGo(() => scanForOnsets(filledRun()), values.a);
});
