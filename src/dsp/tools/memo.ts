/** Remembers the results for the last `capacity` keys. */
export class Memo<Key, Value> {
  private readonly values = new Map<Key, Value>();

  constructor(private readonly capacity: number) {}

  get(key: Key, compute: () => Value): Value {
    let value = this.values.get(key);
    if (value === undefined) {
      value = compute();
      if (this.values.size >= this.capacity) this.values.delete(this.values.keys().next().value as Key);
      this.values.set(key, value);
    }
    return value;
  }
}
