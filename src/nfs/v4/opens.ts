/** The server's record of our open files (RFC 8881 section 9), and getting it back when the server has lost it. */
import { MooringError } from '../../base/error.js';
import { abortable, type Waiter } from '../../base/wait.js';
import type { Journal } from '../../journal/journal.js';
import type { Identity } from '../../rpc/credentials.js';
import type { Caller, Handle, OpenMode } from '../client.js';
import { putfh, type Results } from './compound.js';
import type { Lease, Reclaimer } from './lease.js';
import * as v4 from './nfs4.gen.js';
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
const MAX_REOPENS = 3;

export interface Grant {
  readonly stateid: v4.stateid4;
  readonly incarnation: string;
}

export type SavedGrant = readonly [other: string, incarnation: string];

/** Sequence number 0 stands for the latest (RFC 8881 section 8.2.2), so calls in flight cannot outdate each other. */
export function grantOf({ other }: v4.stateid4, { id }: Incarnation): Grant {
  return { stateid: { seqid: 0, other: Buffer.from(other) }, incarnation: id };
}

export function savedGrant(grant: Grant | undefined): SavedGrant | undefined {
  return grant && [grant.stateid.other.toString('hex'), grant.incarnation];
}

export function restoredGrant(saved: SavedGrant | undefined): Grant | undefined {
  return saved && { stateid: { seqid: 0, other: Buffer.from(saved[0], 'hex') }, incarnation: saved[1] };
}

interface SavedOpen {
  readonly owner: string;
  readonly handle: Handle;
  readonly identity: Identity;
  readonly mode: OpenMode;
  readonly grant?: SavedGrant;
}

export interface StateRequest extends Omit<Request, 'build'> {
  readonly build: (stateid: v4.stateid4, session: Session) => v4.nfs_argop4[];
}

/** Thrown from a request's `build` when recovery has come between. */
class Outdated extends Error {}

/** One open. It has an open-owner to itself, so opens never merge, and closing one never disturbs another. */
export class Open {
  /** Known from the start unless the file is being created. */
  handle: Handle = '';
  /** Told when the server has dropped the open, and with it any lock. */
  onDropped: (() => void) | undefined;
  journal: Journal | undefined;
  private grant: Grant | undefined;
  private closed = false;
  private reopening: Promise<unknown> | undefined;

  constructor(
    private readonly lease: Lease,
    readonly key: string,
    private readonly owner: string,
    readonly identity: Identity,
    private mode: OpenMode,
  ) {}

  static allIn(journal: Journal, lease: Lease): Open[] {
    return journal
      .shelf<SavedOpen>('open')
      .entries()
      .map(([key, { owner, identity, mode, handle, grant }]) =>
        Object.assign(new Open(lease, key, owner, identity, mode), { handle, journal }).with(restoredGrant(grant)),
      );
  }

  keepIn(journal: Journal): void {
    this.journal = journal;
    this.with(this.grant);
  }

  get stateid(): v4.stateid4 | undefined {
    return this.grant && this.lease.isCurrent(this.grant.incarnation) ? this.grant.stateid : undefined;
  }

  /** PUTFH of `at`, OPEN, and then `after`. Only a failed OPEN is thrown. */
  async open(
    send: Reclaimer,
    caller: Caller,
    at: Handle,
    { claim, openhow = NO_CREATE }: { claim: v4.open_claim4; openhow?: v4.openflag4 },
    after: v4.nfs_argop4[] = [],
  ): Promise<Results> {
    let incarnation!: Incarnation;
    const build = (session: Session): v4.nfs_argop4[] => {
      incarnation = session.incarnation;
      const args: v4.OPEN4args = {
        seqid: 0,
        share_access: SHARE_ACCESS[this.mode] | v4.OPEN4_SHARE_ACCESS_WANT_NO_DELEG,
        share_deny: v4.OPEN4_SHARE_DENY_NONE,
        owner: { clientid: incarnation.clientId, owner: Buffer.from(this.owner) },
        openhow,
        claim,
      };
      return [putfh(at), { op: v4.OP_OPEN, args }, ...after];
    };
    const step = openhow === NO_CREATE ? undefined : caller.memo?.step('OPEN');
    const results = await send({ label: 'OPEN', caller, once: v4.OP_OPEN, step, build });
    this.with(grantOf(results.of(v4.OP_OPEN).stateid, incarnation));
    return results;
  }

  /** Adds access that `caller` has through another open. The stateid stays the same (RFC 8881 section 9.9). */
  async widen(caller: Caller, needed: OpenMode): Promise<void> {
    const { mode } = this;
    if (mode === needed || mode === 'both') return;
    this.mode = 'both';
    try {
      await this.open(this.lease.send.bind(this.lease), caller, this.handle, { claim: { claim: v4.CLAIM_FH } });
    } catch (error) {
      this.mode = mode;
      throw error;
    }
  }

  /** Sends a request that needs the open's stateid, opening the file again if the server has lost it. */
  async send({ build, ...request }: StateRequest): Promise<Results> {
    for (let reopens = 0; reopens <= MAX_REOPENS; reopens++) {
      if (!this.stateid) await this.reopen(request.caller);
      let used: v4.stateid4 | undefined;
      try {
        const results = await this.lease.send({
          ...request,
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
    throw new MooringError('EIO', 'the server keeps losing the open file');
  }

  /** After a server restart. An open that cannot be reclaimed is made anew when it is next used. */
  async reclaim(send: Reclaimer): Promise<void> {
    if (!this.grant || this.stateid) return;
    const claim: v4.open_claim4 = { claim: v4.CLAIM_PREVIOUS, delegate_type: v4.OPEN_DELEGATE_NONE };
    try {
      await this.open(send, { identity: this.identity }, this.handle, { claim });
    } catch (error) {
      if (statusOf(error) === undefined) throw error;
      this.drop();
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.reopening?.catch(() => undefined);
    const build = (): v4.nfs_argop4[] => {
      const open_stateid = this.stateid;
      return open_stateid ? [putfh(this.handle), { op: v4.OP_CLOSE, args: { seqid: 0, open_stateid } }] : [];
    };
    try {
      if (this.stateid)
        await this.lease.send({ label: 'CLOSE', caller: { identity: this.identity }, once: v4.OP_CLOSE, build });
    } finally {
      this.journal?.shelf('open').delete(this.key);
      this.journal = undefined;
    }
  }

  private with(grant: Grant | undefined): this {
    const { owner, handle, identity, mode } = this;
    this.grant = grant;
    this.journal?.shelf<SavedOpen>('open').set(this.key, { owner, handle, identity, mode, grant: savedGrant(grant) });
    return this;
  }

  private drop(): void {
    // The locks first: they must never be found without the mark of their loss.
    this.onDropped?.();
    this.with(undefined);
  }

  private reopen({ signal }: Waiter): Promise<unknown> {
    // A call whose process was killed can outlive the file, and nobody would close it again.
    if (this.closed) throw new MooringError('EBADF', 'the file is closed');
    const caller = { identity: this.identity };
    this.reopening ??= this.open(this.lease.send.bind(this.lease), caller, this.handle, {
      claim: { claim: v4.CLAIM_FH },
    }).finally(() => (this.reopening = undefined));
    return abortable(this.reopening, signal);
  }
}
