/** The server's record of our open files (RFC 8881 section 9), and getting it back when the server has lost it. */
import { MooringError } from '../../base/error.js';
import { abortable, type Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import type { Step } from '../../journal/memos.js';
import type { Identity } from '../../rpc/credentials.js';
import type { Caller, DirectoryChange, Handle, Link, OpenMode } from '../client.js';
import { encodeChanges } from './attributes.js';
import { GETFH, putfh, type Results, wire } from './compound.js';
import type { Offer } from './delegation.js';
import { type Grant, grantOf, restoredGrant, type SavedGrant, savedGrant } from './grant.js';
import { handleIn, placeOf } from './handles.js';
import type { Lease, Reclaimer } from './lease.js';
import * as v4 from './nfs4.gen.js';
import type { Owners, SavedOwners } from './owners.js';
import type { Recovery } from './recovery.js';
import type { Router } from './router.js';
import type { Request, Session } from './session.js';
import type { Incarnation } from './standing.js';
import { STATE_FAULTS, statusOf } from './status.js';

const SHARE_ACCESS: Record<OpenMode, number> = {
  read: v4.OPEN4_SHARE_ACCESS_READ,
  write: v4.OPEN4_SHARE_ACCESS_WRITE,
  both: v4.OPEN4_SHARE_ACCESS_READ | v4.OPEN4_SHARE_ACCESS_WRITE,
};
const NO_CREATE: v4.openflag4 = { opentype: v4.OPEN4_NOCREATE };
/** How often one call reopens its file before it takes the server's refusal for an answer. */
export const MAX_REOPENS = 3;

export interface SavedOpen {
  readonly owner: string;
  readonly handle: Handle;
  readonly identity: Identity;
  readonly mode: OpenMode;
  readonly grant?: SavedGrant;
  /** These two only in version 4.0. */
  readonly link?: Link;
  readonly owners?: SavedOwners;
}

export interface StateRequest extends Omit<Request, 'build'> {
  readonly build: (stateid: v4.stateid4, session: Session) => v4.nfs_argop4[];
}

/** What all opens of a client share. */
export interface OpenContext {
  readonly router: Router;
  readonly newName: () => string;
  readonly decline: (offer: Offer) => void;
}

/** A wish for a delegation. */
export interface Wish {
  readonly flag: number;
  /** False if it is not wanted after all. */
  readonly take: (offer: Offer) => boolean;
}

/** PUTFH of `at`, OPEN, and then `after`. */
export interface OpenCall {
  readonly at: Handle;
  readonly claim: v4.open_claim4;
  readonly how?: v4.createhow4;
  readonly after?: v4.nfs_argop4[];
  readonly step?: Step;
  readonly send?: Reclaimer;
  readonly wish?: Wish;
}

export interface Created {
  readonly cinfo: DirectoryChange;
  /** Those of `after`, if they are to be had. */
  readonly results: Results | undefined;
}

/** Thrown from a request's `build` when recovery has come between. */
class Outdated extends Error {}

function closeOperations(handle: Handle, open_stateid: v4.stateid4 | undefined): v4.nfs_argop4[] {
  return open_stateid ? [putfh(handle), { op: v4.OP_CLOSE, args: { seqid: 0, open_stateid } }] : [];
}

/** A file is in the file system of its directory. */
export function openedIn(results: Results, directory: Handle): Handle {
  return handleIn(placeOf(directory), results.of(v4.OP_GETFH));
}

export function keepsLosing(): MooringError {
  return new MooringError('EIO', 'the server keeps losing the open file');
}

/** One open. It has an open-owner to itself, so opens never merge, and closing one never disturbs another. */
export class Open {
  /** Known from the start unless the file is being created. */
  handle: Handle = '';
  link: Link | undefined;
  readonly owners: Owners | undefined;
  /** Told when the server has dropped the open, and with it any lock. */
  onDropped: (() => void) | undefined;
  onClosed: (() => void) | undefined;
  /** The server calls back when a lock that we wait for is free. */
  notifiesLocks = false;
  journal: Journal | undefined;
  protected grant: Grant | undefined;
  private closed = false;
  private reopening: Promise<unknown> | undefined;

  constructor(
    protected readonly context: OpenContext,
    readonly key: string,
    protected readonly owner: string,
    readonly identity: Identity,
    public mode: OpenMode,
  ) {}

  restore(journal: Journal, { handle, grant, link, owners }: SavedOpen): this {
    Object.assign(this, { journal, handle, link, grant: restoredGrant(grant) });
    if (owners) this.owners?.restore(owners);
    return this;
  }

  keepIn(journal: Journal): void {
    // It was parked by another mount.
    if (this.journal !== journal) this.journal?.shelf('open').delete(this.key);
    this.journal = journal;
    this.save();
  }

  get lease(): Lease {
    return this.context.router.routes.of(this.handle);
  }

  get stateid(): v4.stateid4 | undefined {
    return this.grant && this.lease.isCurrent(this.grant.incarnation) ? this.grant.stateid : undefined;
  }

  /** Opens the file. Only a failed OPEN is thrown; the results are those of `after`, if they are to be had. */
  async acquire(caller: Caller, after: v4.nfs_argop4[] = [], wish?: Wish): Promise<Results | undefined> {
    const { results, grant } = await this.call(caller, { at: this.handle, claim: { claim: v4.CLAIM_FH }, after, wish });
    this.hold(grant);
    return results;
  }

  async create(caller: Caller, { directory, name }: Link, mode: number, after: v4.nfs_argop4[]): Promise<Created> {
    const { results, grant } = await this.call(caller, {
      at: directory,
      claim: { claim: v4.CLAIM_NULL, file: wire(name) },
      how: { mode: v4.GUARDED4, createattrs: encodeChanges({ mode }) },
      after: [GETFH, ...after],
      step: caller.memo?.step('OPEN'),
    });
    this.handle = openedIn(results, directory);
    this.hold(grant);
    return { results, cinfo: results.of(v4.OP_OPEN).cinfo };
  }

  renamed(from: Link, to: Link): void {
    if (this.link?.name !== from.name || this.link.directory !== from.directory) return;
    this.link = to;
    this.save();
  }

  /** Adds access that `caller` has through another open. The stateid stays the same (RFC 8881 section 9.9). */
  async widen(caller: Caller, needed: OpenMode): Promise<void> {
    const { mode } = this;
    if (mode === needed || mode === 'both') return;
    this.mode = 'both';
    try {
      await this.upgrade(caller);
    } catch (error) {
      this.mode = mode;
      throw error;
    }
  }

  /** Sends a request to the server that has the file. */
  ask(request: Request, at: Handle = this.handle): Promise<Results> {
    return this.context.router.send(at, request);
  }

  /** Sends a request that needs the open's stateid, opening the file again if the server has lost it. */
  async send({ build, ...request }: StateRequest): Promise<Results> {
    for (let reopens = 0; reopens <= MAX_REOPENS; reopens++) {
      if (!this.stateid) await this.reopen(request.caller);
      let used: v4.stateid4 | undefined;
      try {
        const results = await this.ask({
          ...request,
          owners: this.owners,
          build: (session) => {
            used = this.stateid;
            if (!used) throw new Outdated();
            return [putfh(this.handle), ...build(used, session)];
          },
        });
        if (!STATE_FAULTS.has(results.status)) return results;
        if (used === this.grant?.stateid) this.drop();
      } catch (error) {
        if (!(error instanceof Outdated)) throw error;
      }
    }
    throw keepsLosing();
  }

  /** After a server restart or a migration. An open that cannot be reclaimed is made anew when it is next used. */
  async reclaim(recovery: Recovery): Promise<void> {
    if (!this.grant || this.stateid) return;
    try {
      this.hold((await recovery.transferred(this, this.grant)) ?? (await this.claimPrevious(recovery.send)));
    } catch (error) {
      if (statusOf(error) === undefined) throw error;
      // The server that has the file system now may still let it be reclaimed.
      if (statusOf(error) === v4.NFS4ERR_MOVED) this.context.router.survey(this.lease);
      else this.drop();
    }
  }

  /** With `riding`, it waits for a compound to ride on. */
  async close(riding = false): Promise<void> {
    this.closed = true;
    if (this.reopening) await this.reopening.catch(() => undefined);
    const current = (): v4.stateid4 | undefined => this.closable;
    const alone = async (): Promise<void> => {
      if (this.grant && !this.stateid) await this.lease.ready({});
      if (current()) await this.sendClose(this.handle, current);
    };
    const build = (): v4.nfs_argop4[] => closeOperations(this.handle, current());
    try {
      await (riding && current() ? this.lease.riders.send(this.identity, build, alone) : alone());
    } finally {
      this.journal?.shelf('open').delete(this.key);
      this.journal = undefined;
      this.onClosed?.();
    }
  }

  protected get closable(): v4.stateid4 | undefined {
    return this.stateid;
  }

  protected upgrade(caller: Caller): Promise<unknown> {
    return this.acquire(caller);
  }

  protected async claimPrevious(send: Reclaimer): Promise<Grant | undefined> {
    const claim: v4.open_claim4 = { claim: v4.CLAIM_PREVIOUS, delegate_type: v4.OPEN_DELEGATE_NONE };
    return (await this.call({ identity: this.identity }, { at: this.handle, claim, send })).grant;
  }

  protected async call(caller: Caller, call: OpenCall): Promise<{ results: Results; grant: Grant }> {
    const { at, claim, how, after = [], step, wish, send = (request: Request) => this.ask(request, at) } = call;
    const { owners } = this;
    let incarnation!: Incarnation;
    const build = (session: Session): v4.nfs_argop4[] => {
      incarnation = session.incarnation;
      const args: v4.OPEN4args = {
        seqid: 0,
        share_access: SHARE_ACCESS[this.mode] | (owners ? 0 : (wish?.flag ?? v4.OPEN4_SHARE_ACCESS_WANT_NO_DELEG)),
        share_deny: v4.OPEN4_SHARE_DENY_NONE,
        owner: { clientid: incarnation.clientId, owner: Buffer.from(this.owner) },
        openhow: how ? { opentype: v4.OPEN4_CREATE, how } : NO_CREATE,
        claim,
      };
      return [putfh(at), { op: v4.OP_OPEN, args }, ...after];
    };
    const uncached = after.some(({ op }) => op === v4.OP_READ);
    const riders = call.send ? undefined : this.lease.riders;
    const results = await send({ label: 'OPEN', caller, once: v4.OP_OPEN, uncached, riders, step, owners, build });
    const { stateid, rflags } = results.of(v4.OP_OPEN);
    this.notifiesLocks = !owners && (rflags & v4.OPEN4_RESULT_MAY_NOTIFY_LOCK) !== 0;
    this.consider(results, at, incarnation, wish);
    return { results, grant: grantOf(stateid, incarnation) };
  }

  /** A server may grant a delegation that nobody asked for, or one that it wants back at once. */
  private consider(results: Results, at: Handle, incarnation: Incarnation, wish: Wish | undefined): void {
    const { delegation } = results.of(v4.OP_OPEN);
    const granted = 'read' in delegation ? delegation.read : 'write' in delegation ? delegation.write : undefined;
    if (!granted) return;
    const offer = {
      lease: this.context.router.routes.of(at),
      handle: results.succeeded(v4.OP_GETFH) ? openedIn(results, at) : at,
      identity: this.identity,
      grant: grantOf(granted.stateid, incarnation),
      write: 'write' in delegation,
    };
    if (granted.recall || !wish?.take(offer)) this.context.decline(offer);
  }

  protected async sendClose(handle: Handle, current: () => v4.stateid4 | undefined): Promise<void> {
    const { identity, owners } = this;
    const build = (): v4.nfs_argop4[] => closeOperations(handle, current());
    await this.ask({ label: 'CLOSE', caller: { identity }, once: v4.OP_CLOSE, owners, build });
  }

  protected hold(grant: Grant | undefined): void {
    this.grant = grant;
    this.save();
  }

  protected save(): void {
    const { owner, handle, identity, mode, link, owners } = this;
    const saved = { owner, handle, identity, mode, grant: savedGrant(this.grant) };
    this.journal?.shelf<SavedOpen>('open').set(this.key, owners ? { ...saved, link, owners: owners.saved } : saved);
  }

  protected reopen({ signal }: Waiter): Promise<unknown> {
    // A call whose process was killed can outlive the file, and nobody would close it again.
    if (this.closed) throw new MooringError('EBADF', 'the file is closed');
    const reopen = async (): Promise<void> => {
      await this.catchUp();
      if (!this.closable) await this.acquire({ identity: this.identity });
    };
    this.reopening ??= reopen().finally(() => (this.reopening = undefined));
    return abortable(this.reopening, signal);
  }

  /** Lets recovery have its turn, at the new server if the file has moved. What it has not brought back is lost. */
  private async catchUp(): Promise<void> {
    const outdated = (): boolean => this.grant !== undefined && !this.stateid;
    await this.lease.ready({});
    if (!outdated()) return;
    await this.ask({ label: 'GETFH', caller: { identity: this.identity }, build: () => [putfh(this.handle), GETFH] });
    await this.lease.ready({});
    if (outdated()) this.drop();
  }

  private drop(): void {
    // The locks first: they must never be found without the mark of their loss.
    this.onDropped?.();
    this.owners?.reset();
    this.hold(undefined);
  }
}
