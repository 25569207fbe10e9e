/** A cache in two generations. When the young one is full, or is aged, the old one is dropped whole. */
export class BoundedMap<Key, Value> {
  private young = new Map<Key, Value>();
  private old = new Map<Key, Value>();
  private youngWeight = 0;
  private oldWeight = 0;

  /** It holds about `capacity` in weight at most, and always the latest half of that. */
  constructor(private readonly capacity: number) {}

  /** What it holds, or a little more. */
  get weight(): number {
    return this.youngWeight + this.oldWeight;
  }

  get(key: Key): Value | undefined {
    return this.young.get(key) ?? this.old.get(key);
  }

  set(key: Key, value: Value, weight = 1): void {
    if (this.youngWeight >= this.capacity / 2) this.age();
    if (weight > 1 || !this.young.has(key)) this.youngWeight += weight;
    this.young.set(key, value);
  }

  delete(key: Key): void {
    if (this.young.delete(key)) this.youngWeight--;
    this.old.delete(key);
  }

  age(): void {
    this.old = this.young;
    this.oldWeight = this.youngWeight;
    this.young = new Map();
    this.youngWeight = 0;
  }
}
