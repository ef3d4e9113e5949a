import { map, pipe, toArray } from 'rxjs';
import { describe, it } from 'vitest';
import { expectMarbles, itPassesErrorsAndLetsGo } from '../../../../test/support/marbles.js';
import { type Addressed, MonitorStream, detectByMonitor } from './detect-by-monitor.js';

/** Emits each input with its number in the stream, and fails on x. */
const counting = () =>
  new MonitorStream<string>(
    map((input, index) => {
      if (input === 'x') throw new Error('a bug');
      return { kind: input + index } as never;
    }),
  );
const kinds = () =>
  pipe(
    detectByMonitor<string>(),
    map(({ kind }) => kind),
  );
const [first, second] = [counting(), counting()];
const values: Record<string, Addressed<string>> = {
  a: { stream: first, input: 'a' },
  x: { stream: first, input: 'x' },
  b: { stream: second, input: 'b' },
};
const results = { 0: 'a0', 1: 'a1', 2: 'b0', 3: 'b1', f: 'failure' };

describe('detectByMonitor', () => {
  it('gives each stream a state of its own', () => {
    expectMarbles(kinds(), { values, results, source: 'abab|', expected: '0213|' });
  });

  it('starts a failed stream afresh, and leaves the others', () => {
    expectMarbles(kinds(), { values, results, source: 'abxab|', expected: '02f03|' });
  });

  it('completes every stream with its source', () => {
    const stream = new MonitorStream<string>(
      pipe(
        toArray(),
        map((all) => ({ kind: all.join('') }) as never),
      ),
    );
    expectMarbles(kinds(), {
      values: { a: { stream, input: 'a' } },
      results: { A: 'aa' },
      source: 'aa|',
      expected: '--(A|)',
    });
  });

  itPassesErrorsAndLetsGo(kinds, values.a);
});
