/**
 * The sequence ids of version 4.0 (RFC 7530 section 9.1.7), for one open-owner and the lock-owners under it. Opens and
 * locks build their operations as for 4.1, and the numbers are put in here.
 */
import { Serial } from '../../base/wait.js';
import { XdrReader } from '../../xdr/reader.js';
import { XdrWriter } from '../../xdr/writer.js';
import type { Results } from './compound.js';
import * as v4 from './nfs4.gen.js';
import type { Incarnation } from './standing.js';

const SEQUENCED: ReadonlySet<v4.nfs_opnum4 | undefined> = new Set<v4.nfs_opnum4>([
  v4.OP_OPEN,
  v4.OP_OPEN_CONFIRM,
  v4.OP_CLOSE,
  v4.OP_LOCK,
  v4.OP_LOCKU,
]);

/** Any other answer uses up the number. */
const UNCOUNTED: ReadonlySet<v4.nfsstat4> = new Set<v4.nfsstat4>([
  v4.NFS4ERR_STALE_CLIENTID,
  v4.NFS4ERR_STALE_STATEID,
  v4.NFS4ERR_BAD_STATEID,
  v4.NFS4ERR_BAD_SEQID,
  v4.NFS4ERR_BADXDR,
  v4.NFS4ERR_RESOURCE,
  v4.NFS4ERR_NOFILEHANDLE,
  v4.NFS4ERR_MOVED,
]);

export function isSequenced(op: v4.nfs_opnum4 | undefined): boolean {
  return SEQUENCED.has(op);
}

interface Owner {
  name: string;
  next: number;
  stateid?: readonly [seqid: number, other: string];
}

export interface SavedOwners {
  incarnation: string;
  open: Owner;
  confirmed: boolean;
  access: number;
  /** By the name that the holding uses. */
  locks: Record<string, Owner | undefined>;
  /** PUTFH and the operation that is on its way, as sent. */
  unsettled?: string;
}

function stateidOf({ seqid, other }: v4.stateid4): Owner['stateid'] {
  return [seqid, other.toString('hex')];
}

function names(owner: Owner | undefined, { other }: v4.stateid4): boolean {
  return owner?.stateid?.[1] === other.toString('hex');
}

function latest(owner: Owner | undefined, stateid: v4.stateid4): v4.stateid4 {
  return owner?.stateid && names(owner, stateid) ? { ...stateid, seqid: owner.stateid[0] } : stateid;
}

function after(seqid: number): number {
  // Zero would start a new owner (RFC 7530 section 9.1.3).
  return (seqid + 1) >>> 0 || 1;
}

export class Owners {
  /** One numbered call at a time. */
  readonly turn = new Serial();
  /** A write whose answer never came may still be on its way to the server. */
  doubted = false;
  saved: SavedOwners;

  /** `save` is called before each numbered call goes out, and after its answer. */
  constructor(
    private readonly newName: () => string,
    private readonly save: () => void,
  ) {
    this.saved = this.fresh('');
  }

  /** The open-owner, as the server knows it. */
  get name(): string {
    return this.saved.open.name;
  }

  restore(saved: SavedOwners): void {
    this.saved = saved;
    this.doubted = true;
  }

  /** The next OPEN is that of a new owner. */
  reset(): void {
    this.saved = this.fresh('');
  }

  /** Forgets a lock-owner, and returns the name that the server knows it by. */
  release(holding: string): Buffer {
    const { [holding]: known, ...others } = this.saved.locks;
    this.saved.locks = others;
    this.save();
    return Buffer.from(known?.name ?? holding);
  }

  /** Gives operations that take no number the latest stateid, and a lock-owner the name that the server knows. */
  stamp(operations: v4.nfs_argop4[]): v4.nfs_argop4[] {
    return operations.map((each) => {
      if (each.op === v4.OP_LOCKT) return { ...each, args: { ...each.args, owner: this.onWire(each.args.owner) } };
      if (!('args' in each) || !('stateid' in each.args)) return each;
      const { stateid } = each.args;
      return { ...each, args: { ...each.args, stateid: latest(this.holderOf(stateid), stateid) } } as v4.nfs_argop4;
    });
  }

  /** In place of `write`: a downgrade to the access that the open has, which does nothing but outdate its stateid. */
  fence([at, write]: v4.nfs_argop4[]): v4.nfs_argop4[] {
    if (!at || !write || !('args' in write) || !('stateid' in write.args)) return [];
    const open_stateid = write.args.stateid;
    if (!names(this.saved.open, open_stateid)) return [];
    const args = { open_stateid, seqid: 0, share_access: this.saved.access, share_deny: v4.OPEN4_SHARE_DENY_NONE };
    return [at, { op: v4.OP_OPEN_DOWNGRADE, args }];
  }

  /** Numbers the operation that follows PUTFH. `offset` is added to its owner's count. */
  begin({ id }: Incarnation, operations: v4.nfs_argop4[], offset = 0): v4.nfs_argop4[] {
    const [at, main, ...rest] = operations;
    if (!at || !main) return operations;
    // An earlier process's CLOSE has gone through.
    if (main.op === v4.OP_CLOSE && !this.saved.open.stateid) return [];
    // Servers treat an owner that they have not confirmed in different ways, so it is never used twice.
    if (main.op === v4.OP_OPEN && (!this.saved.confirmed || this.saved.incarnation !== id)) this.saved = this.fresh(id);
    const numbered = this.number(main, offset);
    const writer = new XdrWriter();
    writer.array([at, numbered], v4.encode_nfs_argop4);
    this.saved.unsettled = writer.toBuffer().toString('base64');
    this.save();
    return [at, numbered, ...rest];
  }

  unsettled({ id }: Incarnation): v4.nfs_argop4[] | undefined {
    const operations = this.saved.incarnation === id ? this.sent() : undefined;
    return operations?.[1]?.op === v4.OP_OPEN && !this.saved.confirmed ? undefined : operations;
  }

  /** Takes the answer to the call that was begun. Without one, the call was never sent. */
  end(results: Results | undefined): void {
    const main = this.sent()?.[1];
    const status = main && results?.find(main.op)?.status;
    if (main && results && status !== undefined && !UNCOUNTED.has(status)) this.count(main, results);
    this.saved.unsettled = undefined;
    this.save();
  }

  /** Takes the answer that an earlier process got. The tag of an OPEN ends in its owner's name. */
  recall(incarnation: Incarnation, operations: v4.nfs_argop4[], results: Results): void {
    this.begin(incarnation, operations);
    if (results.find(v4.OP_OPEN)) this.saved.open.name = results.tag.slice(results.tag.indexOf(' ') + 1);
    this.end(results);
    this.doubted = true;
  }

  private fresh(incarnation: string): SavedOwners {
    return { incarnation, open: { name: this.newName(), next: 0 }, confirmed: false, access: 0, locks: {} };
  }

  private sent(): v4.nfs_argop4[] | undefined {
    const { unsettled } = this.saved;
    return unsettled ? new XdrReader(Buffer.from(unsettled, 'base64')).array(v4.decode_nfs_argop4) : undefined;
  }

  private holderOf(stateid: v4.stateid4): Owner | undefined {
    const { open, locks } = this.saved;
    return names(open, stateid) ? open : Object.values(locks).find((owner) => names(owner, stateid));
  }

  private onWire(owner: v4.state_owner4): v4.state_owner4 {
    const known = this.saved.locks[owner.owner.toString()];
    return known ? { ...owner, owner: Buffer.from(known.name) } : owner;
  }

  private number(main: v4.nfs_argop4, offset: number): v4.nfs_argop4 {
    const { open } = this.saved;
    const seqid = (open.next + offset) >>> 0;
    switch (main.op) {
      case v4.OP_OPEN:
        return { ...main, args: { ...main.args, seqid, owner: { ...main.args.owner, owner: Buffer.from(open.name) } } };
      case v4.OP_OPEN_CONFIRM:
      case v4.OP_OPEN_DOWNGRADE:
      case v4.OP_CLOSE: {
        const args = { ...main.args, seqid, open_stateid: latest(open, main.args.open_stateid) };
        return { ...main, args } as v4.nfs_argop4;
      }
      case v4.OP_LOCK:
        return { ...main, args: { ...main.args, locker: this.locker(main.args.locker, offset) } };
      case v4.OP_LOCKU: {
        const { lock_stateid, lock_seqid } = this.known(main.args.lock_stateid, offset);
        return { ...main, args: { ...main.args, lock_stateid, seqid: lock_seqid } };
      }
      default:
        return main;
    }
  }

  private known(stateid: v4.stateid4, offset: number): v4.exist_lock_owner4 {
    const owner = this.holderOf(stateid);
    return { lock_stateid: latest(owner, stateid), lock_seqid: ((owner?.next ?? 0) + offset) >>> 0 };
  }

  private locker(locker: v4.locker4, offset: number): v4.locker4 {
    if (!locker.new_lock_owner) return { ...locker, lock_owner: this.known(locker.lock_owner.lock_stateid, offset) };
    const { open, locks } = this.saved;
    const { open_stateid, lock_owner } = locker.open_owner;
    // The first lock was granted, and the holding did not live to hear of it.
    const granted = locks[lock_owner.owner.toString()]?.stateid;
    if (granted) {
      const stateid = { seqid: 0, other: Buffer.from(granted[1], 'hex') };
      return { new_lock_owner: false, lock_owner: this.known(stateid, offset) };
    }
    // A server may or may not remember an owner whose first lock it refused, so each first lock has a new one.
    const owner = Buffer.from(`${lock_owner.owner.toString()} ${open.next}`);
    const open_owner = {
      open_seqid: (open.next + offset) >>> 0,
      open_stateid: latest(open, open_stateid),
      lock_seqid: 0,
      lock_owner: { ...lock_owner, owner },
    };
    return { new_lock_owner: true, open_owner };
  }

  private count(main: v4.nfs_argop4, results: Results): void {
    const { saved } = this;
    const { open, locks } = saved;
    const done = results.succeeded(main.op);
    switch (main.op) {
      case v4.OP_OPEN: {
        open.next = after(main.args.seqid);
        if (!done) return;
        const { stateid, rflags } = results.of(v4.OP_OPEN);
        saved.confirmed = !(rflags & v4.OPEN4_RESULT_CONFIRM);
        // The name may have led to another file than the one that the owner has open.
        if (open.stateid && !names(open, stateid)) return;
        open.stateid = stateidOf(stateid);
        saved.access = main.args.share_access;
        return;
      }
      case v4.OP_OPEN_CONFIRM:
      case v4.OP_OPEN_DOWNGRADE:
        open.next = after(main.args.seqid);
        if (!done || !names(open, main.args.open_stateid)) return;
        open.stateid = stateidOf(results.of(main.op));
        saved.confirmed = true;
        return;
      case v4.OP_CLOSE:
        open.next = after(main.args.seqid);
        if (done && names(open, main.args.open_stateid)) this.reset();
        return;
      case v4.OP_LOCK: {
        const { locker } = main.args;
        const stateid = done ? results.of(v4.OP_LOCK) : undefined;
        if (!locker.new_lock_owner) {
          this.advance(locker.lock_owner, stateid);
          return;
        }
        open.next = after(locker.open_owner.open_seqid);
        const name = locker.open_owner.lock_owner.owner.toString();
        if (stateid) locks[name.slice(0, name.lastIndexOf(' '))] = { name, next: 1, stateid: stateidOf(stateid) };
        return;
      }
      case v4.OP_LOCKU:
        this.advance({ ...main.args, lock_seqid: main.args.seqid }, done ? results.of(v4.OP_LOCKU) : undefined);
        return;
      default:
    }
  }

  private advance({ lock_stateid, lock_seqid }: v4.exist_lock_owner4, granted: v4.stateid4 | undefined): void {
    const owner = this.holderOf(lock_stateid);
    if (!owner) return;
    owner.next = after(lock_seqid);
    if (granted) owner.stateid = stateidOf(granted);
  }
}
