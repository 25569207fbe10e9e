/** Byte-range locks (RFC 8881 section 9). We remember what we hold, to reclaim it after a server restart. */

import { Serial, type Waiter } from '../../base/wait.js';
import { callerOf, END_OF_FILE, type Lock, type Range, WHOLE_FILE } from '../client.js';
import { checkCount, lostLock, overlaps, restoredLock, type SavedLock, savedLock, without } from '../ranges.js';
import { putfh, type Results } from './compound.js';
import { type Grant, grantOf, restoredGrant, type SavedGrant, savedGrant } from './grant.js';
import type { Reclaimer } from './lease.js';
import * as v4 from './nfs4.gen.js';
import type { Open } from './opens.js';
import type { Recovery } from './recovery.js';
import type { Request } from './session.js';
import type { Incarnation } from './standing.js';
import { STATE_FAULTS } from './status.js';

const TO_THE_END = 2n ** 64n - 1n;

function extent({ first, last }: Range): { offset: bigint; length: bigint } {
  return { offset: first, length: last >= END_OF_FILE ? TO_THE_END : last - first + 1n };
}

export function described(lock: Lock, waits = false): { locktype: v4.nfs_lock_type4; offset: bigint; length: bigint } {
  const [read, write] = waits ? ([v4.READW_LT, v4.WRITEW_LT] as const) : ([v4.READ_LT, v4.WRITE_LT] as const);
  return { locktype: lock.exclusive ? write : read, ...extent(lock) };
}

export interface SavedHolding {
  /** What the layer above calls the owner. */
  readonly holder: string;
  readonly anchor: string;
  readonly users: readonly string[];
  readonly held: readonly SavedLock[];
  /** Asked for, with no answer yet. */
  readonly asked?: SavedLock;
  readonly lost: boolean;
  readonly grant?: SavedGrant;
}

/**
 * What one owner holds on one file. NFS-Ganesha ties a lock-owner to one open-owner for good, so a holding is a
 * lock-owner of its own, and all its locks go through the open that the first came by.
 */
export class Holding {
  /** Someone else may have held the ranges meanwhile. Ends when the owner has unlocked them. */
  lost = false;
  /** The opens that its locks were asked for through. */
  readonly users = new Set<Open>();
  private held: Lock[] = [];
  private asked: Lock | undefined;
  private grant: Grant | undefined;
  private readonly serial = new Serial();
  private calls = 0;

  constructor(
    private readonly holder: string,
    readonly owner: string,
    readonly anchor: Open,
    private readonly onLost: () => void,
  ) {}

  /** Nothing is held, and nothing is about to be. */
  get idle(): boolean {
    return this.held.length === 0 && this.calls === 0;
  }

  /** Takes up what an earlier process saved, and finishes what it was doing, which the server may have done already. */
  async restore({ held, asked, lost, grant }: SavedHolding, users: readonly Open[]): Promise<void> {
    this.held = held.map(restoredLock);
    this.lost = lost;
    this.grant = restoredGrant(grant);
    for (const open of users) this.users.add(open);
    const granted = asked && (await this.lock({}, this.anchor, restoredLock(asked)));
    if (!granted && this.idle) await this.unlock(WHOLE_FILE);
  }

  /** With `waits`, a server that refuses the lock calls back when it may be free. */
  lock(waiter: Waiter, open: Open, lock: Lock, waits = false): Promise<boolean> {
    const caller = callerOf(open.identity, waiter);
    this.users.add(open);
    return this.inTurn(async () => {
      checkCount(this.held);
      this.asked = lock;
      this.save();
      // Also for flock, which takes either kind of lock through any descriptor.
      await this.anchor.widen(caller, lock.exclusive ? 'write' : 'read');
      let incarnation!: Incarnation;
      const results = await this.anchor.send({
        label: 'LOCK',
        caller,
        once: v4.OP_LOCK,
        build: (stateid, session) => {
          if (this.lost) throw lostLock();
          incarnation = session.incarnation;
          return [this.lockOperation(stateid, incarnation, { ...described(lock, waits), reclaim: false })];
        },
      });
      // The server still counts those who have given up waiting, so a deadlock that it sees may be none.
      if (results.status === v4.NFS4ERR_DENIED || (waits && results.status === v4.NFS4ERR_DEADLOCK)) return false;
      this.grant = grantOf(results.of(v4.OP_LOCK), incarnation);
      this.held = [...without(this.held, lock), lock];
      if (!this.anchor.lease.isCurrent(incarnation.id)) this.lose();
      return true;
    });
  }

  unlock(range: Range): Promise<void> {
    return this.inTurn(async () => {
      if (this.held.some((lock) => overlaps(lock, range))) {
        const { handle, owners } = this.anchor;
        const args = { locktype: v4.WRITE_LT, seqid: 0, ...extent(range) } as const;
        const results = await this.giveBack({ label: 'LOCKU', once: v4.OP_LOCKU, owners }, (lock_stateid) => [
          putfh(handle),
          { op: v4.OP_LOCKU, args: { ...args, lock_stateid } },
        ]);
        const gone = !results || STATE_FAULTS.has(results.status) || results.status === v4.NFS4ERR_STALE;
        if (!gone) results.of(v4.OP_LOCKU);
      }
      this.held = without(this.held, range);
      if (this.held.length > 0) return;
      this.lost = false;
      this.save();
      await this.free();
      this.grant = undefined;
    });
  }

  /** The server has dropped `open`, and the locks under it. */
  dropped(open: Open): void {
    if (open !== this.anchor) return;
    this.grant = undefined;
    this.lose();
    this.save();
  }

  /** After the opens have been reclaimed. A lock is never simply taken again: that would hide the gap. */
  async reclaim(recovery: Recovery): Promise<void> {
    if (this.stateid) return;
    const { grant } = this;
    try {
      const moved = grant && this.anchor.stateid && (await recovery.transferred(this.anchor, grant));
      if (moved) this.grant = moved;
      else await this.reclaimEach(recovery.send);
    } catch (error) {
      // Some ranges are not back, so the next try must not take this holding for done.
      this.grant = grant;
      throw error;
    }
    this.save();
  }

  private async reclaimEach(send: Reclaimer): Promise<void> {
    for (const lock of this.held) {
      const { stateid, identity, handle, owners } = this.anchor;
      if (this.lost || !stateid) break;
      let incarnation!: Incarnation;
      const results = await send({
        label: 'LOCK',
        caller: { identity },
        once: v4.OP_LOCK,
        owners,
        build: (session) => {
          incarnation = session.incarnation;
          return [putfh(handle), this.lockOperation(stateid, incarnation, { ...described(lock), reclaim: true })];
        },
      });
      if (results.status === v4.NFS4_OK) this.grant = grantOf(results.of(v4.OP_LOCK), incarnation);
      else this.lose();
    }
  }

  private get stateid(): v4.stateid4 | undefined {
    return this.grant && this.anchor.lease.isCurrent(this.grant.incarnation) ? this.grant.stateid : undefined;
  }

  private lose(): void {
    if (this.lost || this.held.length === 0) return;
    this.lost = true;
    this.onLost();
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    this.calls++;
    const turn = (): Promise<T> =>
      task().finally(() => {
        this.asked = undefined;
        this.save();
      });
    return this.serial.run(turn).finally(() => this.calls--);
  }

  private save(): void {
    const { holder, anchor, users, held, asked, lost, grant } = this;
    const shelf = anchor.journal?.shelf<SavedHolding>('holding');
    if (held.length === 0 && !asked && !grant) {
      shelf?.delete(this.owner);
      return;
    }
    shelf?.set(this.owner, {
      holder,
      anchor: anchor.key,
      users: [...users].map(({ key }) => key),
      held: held.map(savedLock),
      asked: asked && savedLock(asked),
      lost,
      grant: savedGrant(grant),
    });
  }

  private lockOperation(
    open_stateid: v4.stateid4,
    { clientId }: Incarnation,
    what: Omit<v4.LOCK4args, 'locker'>,
  ): v4.nfs_argop4 {
    const lock_stateid = this.stateid;
    const lock_owner = { clientid: clientId, owner: Buffer.from(this.owner) };
    const locker: v4.locker4 = lock_stateid
      ? { new_lock_owner: false, lock_owner: { lock_stateid, lock_seqid: 0 } }
      : { new_lock_owner: true, open_owner: { open_seqid: 0, open_stateid, lock_seqid: 0, lock_owner } };
    return { op: v4.OP_LOCK, args: { ...what, locker } };
  }

  /** With a PUTFH before it, RELEASE_LOCKOWNER makes NFS-Ganesha 4.3 corrupt its heap. */
  private async free(): Promise<void> {
    const owner = this.anchor.owners?.release(this.owner);
    await this.giveBack({ label: owner ? 'RELEASE_LOCKOWNER' : 'FREE_STATEID' }, (fsa_stateid, clientid) => [
      owner
        ? { op: v4.OP_RELEASE_LOCKOWNER, args: { lock_owner: { clientid, owner } } }
        : { op: v4.OP_FREE_STATEID, args: { fsa_stateid } },
    ]);
  }

  /** Undefined if the lock stateid is from an earlier incarnation, which leaves nothing to give back. */
  private async giveBack(
    request: Omit<Request, 'caller' | 'build'>,
    operations: (stateid: v4.stateid4, clientId: bigint) => v4.nfs_argop4[],
  ): Promise<Results | undefined> {
    if (!this.grant) return undefined;
    let stateid: v4.stateid4 | undefined;
    const build: Request['build'] = ({ incarnation }) => {
      stateid = this.stateid;
      return stateid ? operations(stateid, incarnation.clientId) : [];
    };
    const results = await this.anchor.ask({ ...request, caller: { identity: this.anchor.identity }, build });
    return stateid && results;
  }
}
