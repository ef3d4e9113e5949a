import { describe, expect, it, vi } from 'vitest';
import { BoundedMap } from './bounded-map.js';

describe('BoundedMap', () => {
  it('drops the oldest key, however lately it was set or read', () => {
    const map = new BoundedMap<string, number>(2).set('a', 1).set('b', 2).set('a', 3);
    expect([map.get('a'), map.size]).toEqual([3, 2]);
    expect([...map.set('c', 4).keys()]).toEqual(['b', 'c']);
  });

  it('as a cache, makes each value once and drops the least recently used', () => {
    const map = new BoundedMap<string, number>(2);
    const create = vi.fn(() => 0);
    for (const key of 'abaca') expect(map.getOrCreate(key, create)).toBe(0);
    expect(create).toHaveBeenCalledTimes(3);
    expect([...map.keys()]).toEqual(['c', 'a']);
  });

  it('loses nothing when making a value fails', () => {
    const map = new BoundedMap<string, number>(1).set('a', 1);
    expect(() => map.getOrCreate('b', () => JSON.parse('{'))).toThrow(SyntaxError);
    expect([...map]).toEqual([['a', 1]]);
  });
});
