import { map, pipe } from 'rxjs';
import { describe, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { frameAt } from '../../../../test/support/runs.js';
import { PAUSE, type Pause } from '../pipeline/stage.js';
import { dropWildFrames } from './drop-wild-frames.js';

const piece = (name: string, volts: number, amps: number) => {
  const item = frameAt(0, amps, { monitorId: name, phasors: { VA: { re: volts, im: 0 }, IA: { re: amps, im: 0 } } });
  return { item, startS: 0, endS: 0.1, toleranceS: 0.05, checksum: 1 };
};
const values = {
  a: piece('a', 1e4, 100),
  w: piece('w', 1e4, 1e6),
  v: piece('v', 1e9, 1e9),
  f: piece('f', 6e3, 1e3),
  p: PAUSE as Pause,
};
const kept = () =>
  pipe(
    dropWildFrames(),
    map((each) => (each === PAUSE ? 'p' : each.item.monitorId)),
  );

describe('dropWildFrames', () => {
  it.each([
    ['drops a jump of one channel that returns', 'awa|', 'a-a|'],
    ['drops a voltage beyond reason', 'ava|', 'a-a|'],
    ['keeps a jump that lasts, one frame late', 'aww---|', 'a-(ww)|'],
    ['keeps a fault that shows in one frame, and passes what it holds on completion', 'afa|', 'a-f(a|)'],
    ['passes what it holds before a pause', 'afp---|', 'a-(fp)|'],
  ])('%s', (_, source, expected) => {
    expectMarbles(kept(), { values, source, expected });
  });

  itPassesErrorsAndLetsGo(kept, values.a);
});
