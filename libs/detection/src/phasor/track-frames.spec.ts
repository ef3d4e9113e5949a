import { map, pipe } from 'rxjs';
import { describe, it } from 'vitest';
import { secondsBetween } from '#domain';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { START_NS, frameAt } from '../../../../test/support/runs.js';
import { PAUSE, type Pause } from '../pipeline/stage.js';
import { FrameRun } from './frame-run.js';
import { trackFrames } from './track-frames.js';

const placed = (index: number, clockStepped = false) => ({ item: frameAt(index), gapS: 0, clockStepped });
const values = { a: placed(0), b: placed(1), g: placed(4), s: placed(-8, true), p: PAUSE as Pause };
const results = { B: [0, 0.1, 0], G: [0.1, 0.4, 2], N: [-0.9, -0.8, 0], O: [0.1, 0.2, 0], p: PAUSE };
const tracked = (incidentFromNs?: bigint) =>
  pipe(
    trackFrames(Object.assign(new FrameRun(frameAt(0)), { incidentFromNs })),
    map((tick) =>
      tick === PAUSE
        ? tick
        : [
            ...[tick.previous, tick.current].map(({ frame }) => secondsBetween(START_NS, frame.timeNs)),
            tick.missingFrames,
          ],
    ),
  );

describe('trackFrames', () => {
  it('pairs each frame with the last, counts those between, and completes', () => {
    expectMarbles(tracked(), { values, results, source: 'abpg|', expected: '-BpG|' });
  });

  it('moves its history to a clock that has stepped, but not during an incident', () => {
    expectMarbles(tracked(), { values, results, source: 'abs|', expected: '-BN|' });
    expectMarbles(tracked(START_NS), { values, results, source: 'abs|', expected: '-BO|' });
  });

  itPassesErrorsAndLetsGo(tracked, values.a);
});
