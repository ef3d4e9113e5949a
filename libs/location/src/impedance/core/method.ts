import { NotObservableError } from '#domain';
import type { FaultCase, Finding, LocationMethod, Skipped } from '../../method.js';

/** Runs work that may find its data unusable, and gives the reason in place of a result. */
export function orSkipped<T>(work: () => T): T | Skipped {
  try {
    return work();
  } catch (error) {
    if (error instanceof NotObservableError) return { skipped: error.message };
    throw error;
  }
}

export function defineMethod(name: string, locate: (faultCase: FaultCase) => Finding): LocationMethod {
  return { name, locate: (faultCase) => orSkipped(() => locate(faultCase)) };
}

/** Does the work once for each key, be its outcome a value or a reason to skip. */
export function shared<Key extends object, T>(work: (key: Key) => T): (key: Key) => T {
  const outcomes = new WeakMap<Key, { value: T } | Skipped>();
  return (key) => {
    const outcome = outcomes.get(key) ?? orSkipped(() => ({ value: work(key) }));
    outcomes.set(key, outcome);
    if ('skipped' in outcome) throw new NotObservableError(outcome.skipped);
    return outcome.value;
  };
}

/** A cache that lives as long as its owner, with one value for each key. */
export function cacheBy<Owner extends object, Key, T>(): (owner: Owner, key: Key, make: () => T) => T {
  const caches = new WeakMap<Owner, Map<Key, T>>();
  return (owner, key, make) => {
    const cache = caches.get(owner) ?? new Map<Key, T>();
    const value = cache.get(key) ?? make();
    caches.set(owner, cache.set(key, value));
    return value;
  };
}
