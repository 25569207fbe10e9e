import { abortable, type Deferred, deferred, type Waiter } from '../../base/wait.js';

export interface Slot {
  readonly id: number;
  /** The sequence number of the slot's next new call. */
  sequence: number;
  busy: boolean;
}

/** A session's slots (RFC 8881 section 2.10.6.1): one call each at a time, handed out first come, first served. */
export class SlotTable {
  private readonly slots: Slot[];
  private readonly queue = new Set<Deferred<Slot | undefined>>();
  private usable: number;
  private closed = false;

  constructor(count: number) {
    this.slots = Array.from({ length: count }, (_, id) => ({ id, sequence: 1, busy: false }));
    this.usable = count;
  }

  /** -1 if none is. */
  get highestBusy(): number {
    return this.slots.findLastIndex((slot) => slot.busy);
  }

  /** Undefined once the table is closed. */
  async acquire(waiter: Waiter): Promise<Slot | undefined> {
    if (this.closed) return undefined;
    const free = this.take();
    if (free) return free;
    const turn = deferred<Slot | undefined>();
    this.queue.add(turn);
    try {
      return await abortable(turn.promise, waiter.signal);
    } catch (error) {
      const granted = this.queue.delete(turn) ? undefined : await turn.promise;
      if (granted) this.release(granted);
      throw error;
    }
  }

  release(slot: Slot): void {
    slot.busy = false;
    for (const turn of this.queue) {
      const free = this.take();
      if (!free) return;
      this.queue.delete(turn);
      turn.resolve(free);
    }
  }

  /** Follows the server's wish, within the slots that the session was made with. */
  limit(targetHighest: number, enforcedHighest: number): void {
    this.usable = Math.min(targetHighest, enforcedHighest) + 1;
  }

  close(): void {
    this.closed = true;
    for (const turn of this.queue) turn.resolve(undefined);
    this.queue.clear();
  }

  private take(): Slot | undefined {
    const slot = this.slots.find(({ busy }) => !busy);
    if (!slot || slot.id >= this.usable) return undefined;
    slot.busy = true;
    return slot;
  }
}
