import { map, pipe } from 'rxjs';
import { describe, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo, onClosing } from '../../../../test/support/marbles.js';
import type { Piece } from './piece.js';
import { PAUSE, type Pause } from './stage.js';
import { type Placed, windowByRun } from './window-by-run.js';

const piece = (item: string, startS: number) => ({ item, startS, endS: startS + 0.1, toleranceS: 0.001, checksum: 1 });
const values: Record<string, Piece<string> | Pause> = {
  a: piece('a', 0),
  b: piece('b', 0.1),
  g: piece('g', 1.1),
  l: piece('l', 20.1),
  k: piece('k', -0.9),
  s: piece('smooth', 3600),
  o: piece('o', -600),
  r: piece('rate', 0.1),
  p: PAUSE,
};
const describePlaced = (placed: Placed<string> | Pause) =>
  placed === PAUSE
    ? 'p'
    : placed.item[0] + (placed.clockStepped ? ' stepped' : placed.gapS ? ` +${Math.round(placed.gapS)}` : '');
const runs = (hasOpenIncident = false) =>
  pipe(
    windowByRun(() => ({
      hasOpenIncident,
      looksBackS: 0.24,
      accepts: (item: string) => item !== 'rate',
      isContinuedBy: (item: string) => item === 'smooth',
      isRepeatedBy: () => false,
    })),
    map(({ items }) => items),
    onClosing(describePlaced),
  );

describe('windowByRun', () => {
  it.each([
    ['keeps a short gap and a pause within a run', 'apg|', '---(A|)', { A: ['a', 'p', 'g +1'] }],
    ['keeps a clock that is set back by a second', 'ak|', '--(A|)', { A: ['a', 'k stepped'] }],
    ['keeps any step under a waveform that carries on', 'as|', '--(A|)', { A: ['a', 's stepped'] }],
    ['opens a window after a long gap', 'al|', '--(AB|)', { A: ['a'], B: ['l'] }],
    ['opens a window for another rate', 'ar|', '--(AB|)', { A: ['a'], B: ['r'] }],
    ['gives old data a window of their own, and then resumes', 'aob|', '--B(A|)', { A: ['a', 'b'], B: ['o'] }],
  ])('%s', (_, source, expected, results) => {
    expectMarbles(runs(), { values, source, expected, results });
  });

  it('keeps a long gap within a run that has an open incident', () => {
    expectMarbles(runs(true), { values, source: 'al|', expected: '--(A|)', results: { A: ['a', 'l +20'] } });
  });

  itPassesErrorsAndLetsGo(runs, values.a);
});
