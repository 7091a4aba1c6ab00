/** A map that forgets what was used longest ago, once the weights of its values pass a capacity. */
export class Recent<Key, Value> {
  private readonly values = new Map<Key, Value>();
  private newest: Key | undefined;
  private weight = 0;

  constructor(
    private readonly capacity: number,
    private readonly weigh: (value: Value) => number = () => 1,
  ) {}

  get(key: Key): Value | undefined {
    const value = this.values.get(key);
    if (value !== undefined && key !== this.newest) {
      this.values.delete(key);
      this.values.set(key, value);
      this.newest = key;
    }
    return value;
  }

  set(key: Key, value: Value): void {
    this.delete(key);
    this.values.set(key, value);
    this.newest = key;
    this.weight += this.weigh(value);
    for (const oldest of this.values.keys()) {
      if (this.weight <= this.capacity) return;
      this.delete(oldest);
    }
  }

  delete(key: Key): void {
    const value = this.values.get(key);
    if (value === undefined) return;
    this.weight -= this.weigh(value);
    this.values.delete(key);
  }

  clear(): void {
    this.values.clear();
    this.weight = 0;
  }
}
