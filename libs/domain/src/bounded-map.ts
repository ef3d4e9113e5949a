/** A map that holds at most `capacity` entries. A new key beyond that drops the oldest. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  constructor(readonly capacity: number) {
    super();
  }

  /** As in any map, a key that is there keeps its place in the order. */
  override set(key: Key, value: Value): this {
    super.set(key, value);
    if (this.size > this.capacity) this.delete(this.keys().next().value!);
    return this;
  }

  /** The key's value, made if it is missing. The key becomes the newest, so the least recently used is dropped first. */
  getOrCreate(key: Key, create: () => Value): Value {
    const value = this.get(key) ?? create();
    this.delete(key);
    this.set(key, value);
    return value;
  }
}
