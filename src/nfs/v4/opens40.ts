/** An open of version 4.0, which goes by name and has to be confirmed (RFC 7530 sections 16.16 and 16.18). */
import { createHash } from 'node:crypto';
import { MooringError } from '../../base/error.js';
import type { Step } from '../../journal/memos.js';
import type { Identity } from '../../rpc/credentials.js';
import { type Caller, type Handle, type Link, MAY_EXECUTE, MAY_READ, MAY_WRITE, type OpenMode } from '../client.js';
import { ACCESS, allowedIn } from './access.js';
import { setattrOperation } from './attributes.js';
import { ANONYMOUS, GETFH, putfh, type Results, wire } from './compound.js';
import { type Grant, grantOf } from './grant.js';
import type { Reclaimer } from './lease.js';
import * as v4 from './nfs4.gen.js';
import { type Created, keepsLosing, MAX_REOPENS, Open, type OpenCall, type OpenContext, openedIn } from './opens.js';
import { Owners } from './owners.js';
import type { Session } from './session.js';
import { STATE_FAULTS, StatusError, statusOf } from './status.js';

/** What OPEN may say of a name that no longer leads to the file, or of a directory that the caller may not search. */
const ASTRAY: ReadonlySet<v4.nfsstat4 | undefined> = new Set<v4.nfsstat4>([
  v4.NFS4ERR_NOENT,
  v4.NFS4ERR_STALE,
  v4.NFS4ERR_ISDIR,
  v4.NFS4ERR_SYMLINK,
  v4.NFS4ERR_INVAL,
  v4.NFS4ERR_ACCESS,
]);

interface Granted {
  readonly results: Results;
  readonly grant: Grant;
}

function byName({ directory, name }: Link): Pick<OpenCall, 'at' | 'claim'> {
  return { at: directory, claim: { claim: v4.CLAIM_NULL, file: wire(name) } };
}

function nameless(): MooringError {
  return new MooringError('ENOLCK', 'NFS 4.0 must open the file by name for this lock, and that has failed');
}

export class Open40 extends Open {
  override readonly owners: Owners;

  constructor(context: OpenContext, key: string, owner: string, identity: Identity, mode: OpenMode) {
    super(context, key, owner, identity, mode);
    this.owners = new Owners(context.newName, () => {
      this.save();
    });
  }

  /** A file that another client has renamed is still there, and is used without an open, as version 3 would. */
  override async acquire(caller: Caller, after: v4.nfs_argop4[] = []): Promise<Results | undefined> {
    const results = await this.openByName(caller, after);
    if (results) return results;
    const { identity, signal } = caller;
    let grant!: Grant;
    const build = ({ incarnation }: Session): v4.nfs_argop4[] => {
      grant = grantOf(ANONYMOUS, incarnation);
      return [putfh(this.handle), ACCESS];
    };
    const allowed = allowedIn(await this.ask({ label: 'ACCESS', caller: { identity, signal }, build }), 'file');
    const mayRead = this.mode === 'write' || (allowed & (MAY_READ | MAY_EXECUTE)) !== 0;
    if (!mayRead || (this.mode !== 'read' && !(allowed & MAY_WRITE))) throw new StatusError(v4.NFS4ERR_ACCESS);
    this.hold(grant);
    return undefined;
  }

  /**
   * The server runs a repeated OPEN of a new owner again, so only a verifier keeps it from finding the name taken. It
   * keeps that in the file's times, which are therefore set last, and it takes no mode.
   */
  override async create(caller: Caller, link: Link, mode: number, after: v4.nfs_argop4[]): Promise<Created> {
    const createverf = createHash('sha256')
      .update(this.context.router.routes.home.standing.facts.name)
      .update(this.owner)
      .digest();
    const [step, confirming] = [caller.memo?.step('OPEN'), caller.memo?.step('OPEN_CONFIRM')];
    const made = await this.call(caller, {
      ...byName(link),
      how: { mode: v4.EXCLUSIVE4, createverf: createverf.subarray(0, v4.NFS4_VERIFIER_SIZE) },
      after: [GETFH, setattrOperation(ANONYMOUS, { mode })],
      step,
    });
    this.link = link;
    this.handle = openedIn(made.results, link.directory);
    const changes = {
      mode: made.results.succeeded(v4.OP_SETATTR) ? undefined : mode,
      atime: 'now',
      mtime: 'now',
    } as const;
    const rest = [setattrOperation(ANONYMOUS, changes), ...after];
    const { identity } = caller;
    let results = await this.confirm({ identity }, this.handle, made, { after: rest, step: confirming });
    // If the server has lost the open meanwhile, its first use makes it again.
    if (results) this.hold(made.grant);
    if (!results?.succeeded(v4.OP_SETATTR)) {
      const build = (): v4.nfs_argop4[] => [putfh(this.handle), ...rest];
      results = await this.ask({ label: 'SETATTR', caller: { identity }, once: v4.OP_SETATTR, build });
    }
    return { results, cinfo: made.results.of(v4.OP_OPEN).cinfo };
  }

  /** Is called before each lock, and that needs a real open. */
  override async widen(caller: Caller, needed: OpenMode): Promise<void> {
    if (!this.closable) await this.reopen(caller);
    if (this.stateid && !this.closable) throw nameless();
    await super.widen(caller, needed);
  }

  protected override get closable(): v4.stateid4 | undefined {
    const { stateid } = this;
    return stateid?.other.equals(ANONYMOUS.other) ? undefined : stateid;
  }

  protected override async upgrade(caller: Caller): Promise<void> {
    if (!(await this.openByName(caller, []))) throw nameless();
  }

  protected override async claimPrevious(send: Reclaimer): Promise<Grant | undefined> {
    if (this.grant?.stateid.other.equals(ANONYMOUS.other)) return undefined;
    const caller = { identity: this.identity };
    const claim: v4.open_claim4 = { claim: v4.CLAIM_PREVIOUS, delegate_type: v4.OPEN_DELEGATE_NONE };
    const granted = await this.call(caller, { at: this.handle, claim, send });
    if (!(await this.confirm(caller, this.handle, granted, { send }))) throw new StatusError(v4.NFS4ERR_BAD_STATEID);
    return granted.grant;
  }

  /** Undefined if the name does not lead to the file. */
  private async openByName(caller: Caller, after: v4.nfs_argop4[]): Promise<Results | undefined> {
    for (let attempt = 0; attempt <= MAX_REOPENS; attempt++) {
      const { link } = this;
      if (!link) return undefined;
      // Until the open is in the journal, these let a request that comes again find it.
      const [step, confirming] = [caller.memo?.step('OPEN'), caller.memo?.step('OPEN_CONFIRM')];
      const granted = await this.call(caller, { ...byName(link), after: [GETFH, ...after], step }).catch(
        (error: unknown) => {
          if (!ASTRAY.has(statusOf(error))) throw error;
        },
      );
      if (granted) {
        const { results, grant } = granted;
        const handle = openedIn(results, this.handle);
        if (!(await this.confirm({ identity: caller.identity }, handle, granted, { step: confirming }))) continue;
        if (handle === this.handle) {
          this.hold(grant);
          return results;
        }
        const { stateid } = results.of(v4.OP_OPEN);
        await this.sendClose(handle, () => (this.lease.isCurrent(grant.incarnation) ? stateid : undefined));
      }
      if (link === this.link) return undefined;
    }
    throw keepsLosing();
  }

  /** Confirms the open if the server asks for that, and then runs `after`. Undefined if the server has lost the open. */
  private async confirm(
    caller: Caller,
    handle: Handle,
    { results, grant }: Granted,
    {
      after = [],
      step,
      send = (request) => this.ask(request),
    }: { after?: v4.nfs_argop4[]; step?: Step; send?: Reclaimer },
  ): Promise<Results | undefined> {
    const { rflags, stateid } = results.of(v4.OP_OPEN);
    if (!(rflags & v4.OPEN4_RESULT_CONFIRM)) {
      if (after.length === 0) return results;
      return send({ label: 'SETATTR', caller, once: v4.OP_SETATTR, build: () => [putfh(handle), ...after] });
    }
    const op = v4.OP_OPEN_CONFIRM;
    const build = (): v4.nfs_argop4[] => [putfh(handle), { op, args: { open_stateid: stateid, seqid: 0 } }, ...after];
    const confirmed = await send({ label: 'OPEN_CONFIRM', caller, once: op, step, owners: this.owners, build });
    const lost = STATE_FAULTS.has(confirmed.status) && !confirmed.succeeded(op);
    if (lost || !this.lease.isCurrent(grant.incarnation)) return undefined;
    confirmed.of(op);
    return confirmed;
  }
}
