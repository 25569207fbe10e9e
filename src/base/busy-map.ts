/**
 * A map for entries that come and go all the time. V8's own links each table that it has outgrown to the next, entries
 * and all, so once one table is old, every value that passes through outlives the collections of young objects.
 */
export class BusyMap<K, V extends object> {
  private readonly boxes = new Map<K, { value: V | undefined }>();

  get size(): number {
    return this.boxes.size;
  }

  has(key: K): boolean {
    return this.boxes.has(key);
  }

  get(key: K): V | undefined {
    return this.boxes.get(key)?.value;
  }

  set(key: K, value: V): void {
    this.boxes.set(key, { value });
  }

  delete(key: K): boolean {
    const box = this.boxes.get(key);
    if (box) box.value = undefined;
    return this.boxes.delete(key);
  }

  *values(): Generator<V> {
    for (const { value } of this.boxes.values()) if (value) yield value;
  }
}
