/** POSIX, OFD and flock locks. The server arbitrates them all, between this node's processes too. */
import { MooringError } from '../base/error.js';
import { abortable, backoffMs, Condition, settlesWithin, type Waiter } from '../base/wait.js';
import type { Lock, Range } from '../nfs/client.js';
import type { AttributeCache } from './attributes.js';
import type { Context } from './context.js';
import type { OpenFile } from './state.js';

/** Not every server tells us when a lock is free, and none promises to, so we ask again. */
const FIRST_POLL_MS = 10;
const LONGEST_POLL_MS = 1000;

export interface LockOwner {
  readonly kind: 'posix' | 'flock';
  readonly id: bigint;
}

export class Locks {
  private readonly unlocked = new Condition();
  private readonly wake = this.unlocked.notify.bind(this.unlocked);

  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
  ) {}

  /** Fails with EAGAIN if the lock is taken and the caller does not `block`. */
  async lock(waiter: Waiter, file: OpenFile, owner: LockOwner, lock: Lock, block: boolean): Promise<void> {
    const { inode, remote } = file;
    const name = this.nameOf(owner);
    this.context.state.markLocked(file);
    for (let attempt = 0; ; attempt++) {
      // A close that has already returned may still be giving up its locks.
      if (inode.settling) await abortable(inode.settling, waiter.signal);
      await inode.writeBack(waiter);
      // Taken first, since the news that the lock is free can overtake the refusal.
      const freed = this.unlocked.changed();
      if (await remote.lock(waiter, name, lock, block ? this.wake : undefined)) break;
      // flock(2) gives up the old lock when it converts one, or two who upgrade would wait for each other.
      if (owner.kind === 'flock') await this.unlock(file, owner, lock);
      if (!block) throw new MooringError('EAGAIN', 'the lock is taken');
      const pauseMs = backoffMs(attempt, FIRST_POLL_MS, LONGEST_POLL_MS);
      await abortable(settlesWithin(this.context.clock, pauseMs, freed), waiter.signal);
    }
    this.attributes.expire(inode);
    inode.pagesChange = undefined;
  }

  /** What was written under the lock reaches the server first. */
  async unlock({ inode, remote }: OpenFile, owner: LockOwner, range: Range): Promise<void> {
    const name = this.nameOf(owner);
    if (!remote.holdsLocks(name)) return;
    await inode.log?.flush();
    await remote.unlock(name, range);
    this.unlocked.notify();
  }

  async test(waiter: Waiter, { inode, remote }: OpenFile, owner: LockOwner, lock: Lock): Promise<Lock | undefined> {
    if (inode.settling) await abortable(inode.settling, waiter.signal);
    return remote.testLock(waiter, this.nameOf(owner), lock);
  }

  /** Mounts share a client, and the kernel's owner ids are unique only within a mount. */
  private nameOf({ kind, id }: LockOwner): string {
    return `${this.context.state.journal.name} ${kind} ${id.toString(16)}`;
  }
}
