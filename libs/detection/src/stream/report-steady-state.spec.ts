import { describe, expect, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { CYCLE, START_NS, filledRun } from '../../../../test/support/runs.js';
import { reportSteadyState } from './report-steady-state.js';
import type { Tick } from './tick.js';

const index = 10 * CYCLE;
const trend = { kind: 'trend', timeNs: START_NS, frequencyHz: 50 } as const;
const values: Record<string, Tick> = {
  n: { index, quiet: true },
  t: { index, quiet: true, report: trend },
  u: { index, quiet: false, report: trend },
  h: { index, quiet: false, report: { kind: 'health', timeNs: START_NS, volts: 7000, amps: 70, missingSamples: 300 } },
};
const health = (fields: object) => ({ kind: 'health', health: expect.objectContaining(fields) });
const results = {
  T: { kind: 'trend', trend: expect.objectContaining({ resistanceOhm: expect.closeTo(100) }) },
  H: health({ energised: true, missingSamples: 300 }),
};

describe('reportSteadyState', () => {
  it('reports health always, a trend only while all is quiet, and completes', () => {
    expectMarbles(reportSteadyState(filledRun()), { values, results, source: 'ntuh|', expected: '-T-H|' });
    const busy = Object.assign(filledRun(), { incidentFrom: 0 });
    expectMarbles(reportSteadyState(busy), { values, results, source: 'th|', expected: '-H|' });
  });

  it.each([NaN, 500])('names the channels when every sample is %d', (value) => {
    const run = filledRun();
    for (let n = 0; n < index; n++) for (const channel of [0, 1]) run.ring.set(channel, n, value);
    const problem = { P: health({ problem: 'The samples of VA, IA were invalid or frozen.' }) };
    expectMarbles(reportSteadyState(run), { values, results: problem, source: 'h|', expected: 'P|' });
  });

  itPassesErrorsAndLetsGo(() => reportSteadyState(filledRun()), values.h);
});
