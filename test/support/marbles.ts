import { type Observable, type OperatorFunction, ignoreElements, map, mergeMap, pipe, toArray } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { expect, it } from 'vitest';

export interface Marbles<In> {
  source: string;
  values: Record<string, In>;
  expected: string;
  /** By default each letter of `expected` stands for itself. */
  results?: Record<string, unknown>;
  /** Where the subscriber leaves, as in `---!`. The source must be let go at the same frame. */
  unsubscribe?: string;
  error?: unknown;
}

/** Runs an operator on a marble diagram. Spaces only align the diagrams. */
export function expectMarbles<In>(operator: OperatorFunction<In, unknown>, marbles: Marbles<In>): void {
  const { source, values, expected, results, unsubscribe, error } = marbles;
  new TestScheduler((actual, wanted) => expect(actual).toEqual(wanted)).run((helpers) => {
    const input = helpers.cold(source, values);
    helpers.expectObservable(input.pipe(operator), unsubscribe).toBe(expected, results, error);
    if (unsubscribe) helpers.expectSubscriptions(input.subscriptions).toBe(unsubscribe.replace('-', '^'));
  });
}

/** Emits what each window held, at the frame in which it closes. */
export function onClosing<T, U>(describe: (value: T) => U): OperatorFunction<Observable<T>, U[]> {
  return mergeMap((window) => window.pipe(map(describe), toArray()));
}

/** The two tests that every operator needs. `first` gives it some state before the error or the unsubscription. */
export function itPassesErrorsAndLetsGo<In>(operator: () => OperatorFunction<In, unknown>, first: In): void {
  const silent = () => pipe(operator(), ignoreElements());
  it('passes on an error', () => {
    expectMarbles(silent(), { values: { a: first }, source: 'a-#', expected: '--#' });
  });

  it('lets go of its source on unsubscribe', () => {
    expectMarbles(silent(), { values: { a: first }, source: 'a---a', expected: '--', unsubscribe: '--!' });
  });
}
