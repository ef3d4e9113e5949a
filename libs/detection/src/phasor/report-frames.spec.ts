import { map, pipe } from 'rxjs';
import { describe, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { CONTEXT, frameAt } from '../../../../test/support/runs.js';
import { phasorsOf } from './departure.js';
import { reportFrames } from './report-frames.js';

function run(frequencyHz: number, hasOpenIncident: boolean) {
  const frames = [0, 1, 2, 3].map((index) => phasorsOf(frameAt(index, 100, { frequencyHz })));
  const [a, b, c] = frames.slice(1).map((current, n) => ({ previous: frames[n], current, missingFrames: 1 }));
  const operator = pipe(
    reportFrames(CONTEXT, { hasOpenIncident, history: frames }),
    map((output) => (output.kind === 'health' ? (output.health.problem ?? output.health.missingSamples) : output.kind)),
  );
  return { operator, values: { a, b, c } };
}
const results = { H: 2, T: 'trend', F: "The PMU's phasors are frozen." };

describe('reportFrames', () => {
  it.each([
    ['reports health and trends when they are due, and completes', 50, false, '-HT|'],
    ['reports no trend during an incident', 50, true, '-H-|'],
    ['knows phasors to be frozen when they do not turn off the nominal frequency', 50.02, false, '-F-|'],
  ])('%s', (_, frequencyHz, hasOpenIncident, expected) => {
    const { operator, values } = run(frequencyHz, hasOpenIncident);
    expectMarbles(operator, { values, results, source: 'abc|', expected });
  });

  itPassesErrorsAndLetsGo(() => run(50, false).operator, run(50, false).values.a);
});
