import { map, pipe, tap } from 'rxjs';
import { describe, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo, onClosing } from '../../../../test/support/marbles.js';
import { frameAt } from '../../../../test/support/runs.js';
import { PAUSE, type Pause } from '../pipeline/stage.js';
import { type FramePhasors, phasorsOf } from './departure.js';
import { windowByDeparture } from './window-by-departure.js';

const [load, fault] = [100, 1000].map((amps) => phasorsOf(frameAt(0, amps)));
const tick = (previous: FramePhasors, current: FramePhasors) => ({ previous, current, missingFrames: 0 });
const values = {
  a: tick(load, load),
  o: tick(load, fault),
  f: tick(fault, fault),
  c: tick(fault, load),
  p: PAUSE as Pause,
};
const windows = () =>
  pipe(
    windowByDeparture({ history: [load, load], incidentFromNs: undefined }, () => ({ isOver: false })),
    map(({ incident, frames }) => frames.pipe(tap((frame) => (incident.isOver = frame === load)))),
    onClosing((frame) => (frame === PAUSE ? 'pause' : frame === load ? 'load' : 'fault')),
  );

describe('windowByDeparture', () => {
  it('opens at a departure, stays open through a pause, and closes when the incident is over', () => {
    expectMarbles(windows(), {
      values,
      results: { A: ['fault', 'pause', 'load'] },
      source: 'aofpca|',
      expected: '----A-|',
    });
  });

  it('lets the incident conclude on completion', () => {
    expectMarbles(windows(), { values, results: { A: ['fault', 'pause'] }, source: 'of|', expected: '--(A|)' });
  });

  itPassesErrorsAndLetsGo(windows, values.o);
});
