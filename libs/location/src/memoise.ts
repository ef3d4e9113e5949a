import { type Skipped, orSkipped, required } from './methods/method.js';

/**
 * Does the work once for each key, be its outcome a value or a reason to skip. The outcome is hidden on the key:
 * in a WeakMap, each event's sweeps would outlive the young heap, and collecting them would cost a quarter of the time.
 */
export function memoised<Key extends object, T>(work: (key: Key) => T): (key: Key) => T {
  const slot = Symbol('outcome');
  return (key) => {
    if (!Object.hasOwn(key, slot)) Object.defineProperty(key, slot, { value: orSkipped(() => ({ value: work(key) })) });
    return required((key as Record<symbol, { value: T } | Skipped>)[slot]).value;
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
