import { map, pipe } from 'rxjs';
import { describe, it } from 'vitest';
import { type WaveformCapture, sampleCount } from '#domain';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { CONTEXT, CYCLE, filledRun } from '../../../../test/support/runs.js';
import { captureSpan } from './capture-span.js';
import { Incident, type IncidentUpdate } from './incident.js';
import { toCaptures } from './to-captures.js';

const { measurements } = Incident.open(CONTEXT, filledRun(6 * CYCLE).ring, { index: 6 * CYCLE, steadyFrom: 0 }, false)!;
const fault = { nature: 'fault', direction: 'forward', selfClearing: false, highImpedance: false, segments: [] };
const update = (cycle: number, changes: object, inceptionCycle = 6) =>
  ({
    index: cycle * CYCLE,
    span: captureSpan(measurements.reader, inceptionCycle * CYCLE, 0),
    findings: fault,
    isNews: false,
    isComplete: false,
    overcurrent: true,
    trends: [],
    ...changes,
  }) as IncidentUpdate;
const values = {
  n: update(8, { isNews: true }),
  q: update(9, {}),
  c: update(18, { isComplete: true }),
  s: update(18, { isComplete: true, findings: { ...fault, selfClearing: true } }),
  o: update(12, { isNews: true }, 10),
};
const results = { A: 'revision 0 of 6 cycles', B: 'revision 1 of 16 cycles' };
const captures = () =>
  pipe(
    toCaptures(CONTEXT, measurements),
    map((output) => (output as { capture: WaveformCapture }).capture),
    map(({ revision, waveform }) => `revision ${revision} of ${sampleCount(waveform) / CYCLE} cycles`),
  );

describe('toCaptures', () => {
  it.each([
    ['revises on news, and once when the waveform is complete', 'nqcc|', 'A-B-|'],
    ['adds no revision for the healthy cycles after a strike', 'ns|', 'A-|'],
    ['starts a new capture for a new inception', 'no|', 'AA|'],
  ])('%s', (_, source, expected) => {
    expectMarbles(captures(), { values, results, source, expected });
  });

  itPassesErrorsAndLetsGo(captures, values.n);
});
