/**
 * Large buffers, used again. Fresh ones cost a page fault for every 4 KiB, and pile up until the collector comes by.
 * Giving one back is optional: one that is not is collected as usual.
 */
const HEADROOM_BYTES = 4096;
const LEAST_BYTES = 32 * 1024;
/** Until the next trim, and after it. To drop one frees nothing before the collector comes. */
const [MOST_KEPT, KEPT_AT_REST] = [64, 8];

const shelves = [128 * 1024, 1024 * 1024].map((payload) => ({
  bytes: payload + HEADROOM_BYTES,
  free: new Array<ArrayBufferLike>(),
}));
const lent = new WeakMap<ArrayBufferLike, ArrayBufferLike[]>();

/** How much can be had for the price of `bytes`, if more is likely to be wanted. */
export function roomFor(bytes: number): number {
  const shelf = bytes * 2 < LEAST_BYTES ? undefined : shelves.find((each) => bytes <= each.bytes - HEADROOM_BYTES);
  return shelf ? shelf.bytes - HEADROOM_BYTES : bytes * 2;
}

/** Its contents are arbitrary. */
export function borrowBuffer(bytes: number): Buffer {
  const shelf = bytes < LEAST_BYTES ? undefined : shelves.find((each) => bytes <= each.bytes);
  if (!shelf) return Buffer.allocUnsafe(bytes);
  const memory = shelf.free.pop() ?? Buffer.allocUnsafeSlow(shelf.bytes).buffer;
  lent.set(memory, shelf.free);
  return Buffer.from(memory, 0, bytes);
}

export function pooledCopy(bytes: Buffer): Buffer {
  const copy = borrowBuffer(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Gives back the whole buffer that `view` is part of, if that was borrowed. No view of it may be used afterwards. */
export function returnBuffer({ buffer }: Buffer): void {
  const free = lent.get(buffer);
  if (free && lent.delete(buffer) && free.length < MOST_KEPT) free.push(buffer);
}

export function trimBuffers(): void {
  for (const { free } of shelves) free.splice(KEPT_AT_REST);
}
