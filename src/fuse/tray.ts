/**
 * Requests that have been read and not answered, in shared memory. The kernel copies each straight into a slot, so
 * there is no moment at which a crash could lose one. The keeper always uses it; the plugin only where the kernel
 * cannot send requests again.
 *
 * A slot holds a message as the kernel wrote it, and is free while its length is 0. The keeper may be of another
 * release than the plugin, so this never changes within a version of their protocol.
 */
import { fstatSync } from 'node:fs';
import { discardPages, Piece } from '../linux/shared-memory.js';
import { IN_HEADER_BYTES, MAX_DATA_BYTES, uniqueIn } from './protocol.js';

const SLOT_BYTES = MAX_DATA_BYTES + 64 * 1024;
/** Padding in the kernel's header. */
const MARK_AT = 38;

export class Tray {
  private readonly slots: Piece[] = [];
  private readonly free: number[] = [];
  private readonly touched = new Set<number>();

  constructor(private readonly fd: number) {
    for (const count = Math.floor(fstatSync(fd).size / SLOT_BYTES); this.slots.length < count;) this.grow();
  }

  /** The slots in use, oldest request first. */
  taken(): number[] {
    const used = [...this.slots.keys()].filter((slot) => this.message(slot).length >= IN_HEADER_BYTES);
    return used.sort((a, b) => uniqueIn(this.message(a)) - uniqueIn(this.message(b)));
  }

  /** Has `read` fill a free slot, and returns what it returns with the slot. A positive count takes the slot. */
  receive(read: (room: Buffer) => number): { count: number; slot: number } {
    while (this.free.length === 0) this.grow();
    const slot = this.free.at(-1) ?? 0;
    const room = this.room(slot, SLOT_BYTES);
    // The kernel fails a request if it must fault a page in for a reader that has just been killed.
    room.writeUInt32LE(0);
    const count = read(room);
    if (count > 0) this.touched.add(this.free.pop() ?? 0);
    // A request that could not be copied whole has been failed by the kernel.
    else room.writeUInt32LE(0);
    return { count, slot };
  }

  message(slot: number): Buffer {
    const length = this.room(slot).readUInt32LE();
    return this.room(slot, length).subarray(0, length);
  }

  clear(slot: number): void {
    this.room(slot).writeUInt32LE(0);
    this.touched.add(slot);
    this.free.push(slot);
  }

  /** The kernel has been told that this write is done, so it must be carried out. */
  markAccepted(slot: number): void {
    this.room(slot)[MARK_AT] = 1;
  }

  isAccepted(slot: number): boolean {
    return this.room(slot)[MARK_AT] === 1;
  }

  /** Returns the memory of free slots to the system. */
  trim(): void {
    for (const slot of this.free) if (this.touched.delete(slot)) discardPages(this.fd, slot * SLOT_BYTES, SLOT_BYTES);
  }

  private room(slot: number, bytes: number = IN_HEADER_BYTES): Buffer {
    const piece = this.slots[slot];
    if (!piece) throw new RangeError(`there is no slot ${slot}`);
    return piece.upTo(bytes);
  }

  private grow(): void {
    const slot = this.slots.length;
    this.slots.push(new Piece(this.fd, slot * SLOT_BYTES, SLOT_BYTES));
    if (this.room(slot).readUInt32LE() === 0) this.free.push(slot);
  }
}
