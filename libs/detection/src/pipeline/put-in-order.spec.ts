import { map, pipe } from 'rxjs';
import { describe, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { putInOrder } from './put-in-order.js';
import { PAUSE, type Pause } from './stage.js';

/** A piece lasts 0.1 s. The letters a to h follow each other, B to D have their times and other values, and z is far off. */
const values: Record<string, string | Pause> = {
  ...Object.fromEntries(Array.from('abcdefghzBCD', (name) => [name, name])),
  p: PAUSE,
};
const pieceOf = (item: string) => {
  const startS = item === 'z' ? 3600 : 0.1 * (item.toLowerCase().charCodeAt(0) - 97);
  return { item, startS, endS: startS + 0.1, toleranceS: 0.001, checksum: item.charCodeAt(0) };
};
const ordered = () =>
  pipe(
    putInOrder({ holdS: 0.25, pieceOf, detach: (item) => item }),
    map((piece) => (piece === PAUSE ? 'p' : piece.item)),
  );

describe('putInOrder', () => {
  it.each([
    ['passes pieces that follow each other at once', 'ab-c|', 'ab-c|'],
    ['holds a piece until the missing one comes', 'acb----|', 'a-(bc)-|'],
    ['drops repeats, however far back', 'abcdeabcdef|', 'abcde-----f|'],
    ['gives up waiting, and then drops what comes too late', 'adef----bcg|', 'a--(def)--g|'],
    ['drops a stray', 'azbc|', 'a-bc|'],
    ['follows a clock that is set back a little', 'abcdCD---e|', 'abcd-(CD)e|'],
    ['follows a clock that is set back by more than it holds', 'abcdefghBCD----|', 'abcdefgh--(BCD)|'],
    ["drops a second source's copy of the last piece", 'abBc|', 'ab-c|'],
    ['passes what it holds before a pause', 'acp---d|', 'a-(cp)d|'],
    ['passes what it holds on completion', 'ac|', 'a-(c|)'],
  ])('%s', (_, source, expected) => {
    expectMarbles(ordered(), { values, source, expected });
  });

  itPassesErrorsAndLetsGo(ordered, 'a');
});
