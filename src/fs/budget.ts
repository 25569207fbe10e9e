import { abortable, type Deferred, deferred, type Waiter } from '../base/wait.js';

const MIB = 1024 * 1024;
/** All reserves together are no more than this part of the budget. */
const RESERVES_IN_TOTAL = 4;
/** A volume that begins to write cannot be refused one write, and one more that waits. */
const NEWCOMER_BYTES = 2 * MIB;

/** The memory that the volumes of one thread may fill with writes that are not yet on a server's disk. */
export class WriteBudget {
  usedBytes = 0;
  /** Writes that wait for room are in memory too, and leave that much less. */
  waitingBytes = 0;
  /** How many volumes have a part of it. */
  holders = 0;
  /** How many could have. */
  volumes = 0;

  constructor(
    readonly totalBytes: number,
    readonly volumeBytes: number = Math.min(totalBytes, 32 * MIB),
    private readonly largestReserveBytes: number = 2 * MIB,
  ) {}

  /** A volume may always have this much and one write more, so that stalled ones cannot starve it. */
  get reserveBytes(): number {
    return Math.min(this.largestReserveBytes, this.totalBytes / (RESERVES_IN_TOTAL * (this.holders + 1)));
  }

  /** Up to half is kept for volumes that have no part yet, or the first would take all and the rest add to that. */
  get hasSpare(): boolean {
    const keptBytes = Math.min(Math.max(this.volumes - this.holders, 0) * NEWCOMER_BYTES, this.totalBytes / 2);
    return this.usedBytes + this.waitingBytes + keptBytes < this.totalBytes;
  }
}

/** One volume's part of the budget. Writers are served in order, which keeps appends in order. */
export class Allowance {
  usedBytes = 0;
  private readonly queue = new Map<Deferred<void>, number>();

  constructor(
    private readonly budget: WriteBudget,
    /** Asks for what is held to be written back. */
    private readonly onShortage: () => void,
  ) {}

  get short(): boolean {
    return this.queue.size > 0;
  }

  tryTake(bytes: number): boolean {
    if (this.short || !this.hasRoom) return false;
    this.charge(bytes);
    return true;
  }

  async take(waiter: Waiter, bytes: number): Promise<void> {
    if (this.tryTake(bytes)) return;
    const turn = deferred();
    this.queue.set(turn, bytes);
    this.budget.waitingBytes += bytes;
    this.onShortage();
    try {
      await abortable(turn.promise, waiter.signal);
    } catch (error) {
      if (this.queue.delete(turn)) this.budget.waitingBytes -= bytes;
      else this.give(bytes);
      throw error;
    }
  }

  /** Takes it whether there is room or not. */
  seize(bytes: number): void {
    this.charge(bytes);
  }

  give(bytes: number): void {
    this.charge(-bytes);
    for (const [turn, wanted] of this.queue) {
      if (!this.hasRoom) return;
      this.queue.delete(turn);
      this.budget.waitingBytes -= wanted;
      this.charge(wanted);
      turn.resolve();
    }
  }

  private get hasRoom(): boolean {
    const { budget, usedBytes } = this;
    return usedBytes < budget.reserveBytes || (usedBytes < budget.volumeBytes && budget.hasSpare);
  }

  private charge(bytes: number): void {
    this.budget.holders += Math.sign(this.usedBytes + bytes) - Math.sign(this.usedBytes);
    this.usedBytes += bytes;
    this.budget.usedBytes += bytes;
  }
}
