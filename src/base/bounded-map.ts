/** A map of at most `capacity` entries, which drops the one that was set longest ago. */
export class BoundedMap<Key, Value> {
  private readonly entries = new Map<Key, Value>();
  // One long-lived iterator: a new one would rescan the holes that deletions leave at the front, each time.
  private oldest: Iterator<[Key, Value]> | undefined;

  constructor(
    private readonly capacity: number,
    private readonly onDrop?: (value: Value) => void,
  ) {}

  get(key: Key): Value | undefined {
    return this.entries.get(key);
  }

  set(key: Key, value: Value): void {
    this.delete(key);
    this.entries.set(key, value);
    if (this.entries.size <= this.capacity) return;
    this.oldest ??= this.entries.entries();
    const [droppedKey, dropped] = this.oldest.next().value as [Key, Value];
    this.entries.delete(droppedKey);
    this.onDrop?.(dropped);
  }

  delete(key: Key): void {
    // An iterator that stands still keeps every table that the map has outgrown alive.
    if (this.entries.delete(key)) this.oldest = undefined;
  }
}
