import { NotObservableError } from '#domain';
import type { FaultCase, Finding, LocationMethod, Skipped } from './method.js';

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

/**
 * Does the work once for each key, be its outcome a value or a reason to skip. The outcome is hidden on the key:
 * in a WeakMap, each event's sweeps would outlive the young heap, and collecting them would cost a quarter of the time.
 */
export function memoised<Key extends object, T>(work: (key: Key) => T): (key: Key) => T {
  const slot = Symbol('outcome');
  return (key) => {
    if (!Object.hasOwn(key, slot)) Object.defineProperty(key, slot, { value: orSkipped(() => ({ value: work(key) })) });
    const outcome = (key as Record<symbol, { value: T } | Skipped>)[slot];
    if ('skipped' in outcome) throw new NotObservableError(outcome.skipped);
    return outcome.value;
  };
}

/** A cache that lives as long as its owner, with one value for each key. */
export function cacheBy<Owner extends object, Key, T>(): (owner: Owner, key: Key, make: () => T) => T {
  const cacheOf = memoised<Owner, Map<Key, T>>(() => new Map());
  return (owner, key, make) => {
    const cache = cacheOf(owner);
    const value = cache.get(key) ?? make();
    cache.set(key, value);
    return value;
  };
}
