/** One delegation: the server's word that no other client changes the file until we have given it back. */
import type { Journal } from '../../journal/journal.js';
import type { Identity } from '../../rpc/credentials.js';
import type { Attributes, Handle, OpenMode } from '../client.js';
import type { OwnView } from './callbacks.js';
import { putfh } from './compound.js';
import { type Grant, type SavedGrant, savedGrant } from './grant.js';
import type { Lease } from './lease.js';
import * as v4 from './nfs4.gen.js';
import type { Open } from './opens.js';
import { STATE_FAULTS } from './status.js';

const MAX_PARKED = 4;
const MAX_IDENTITIES = 16;

/** What an OPEN was given. */
export interface Offer {
  readonly lease: Lease;
  readonly handle: Handle;
  readonly identity: Identity;
  readonly grant: Grant;
  readonly write: boolean;
}

export interface SavedDelegation {
  readonly handle: Handle;
  readonly identity: Identity;
  readonly grant: SavedGrant | undefined;
}

/** Whether it may wait for a compound to ride on, and where its file system has moved to. */
export interface Way {
  readonly riding?: boolean;
  readonly to?: Lease;
}

/** One that the server has revoked stays on its books until we free it (RFC 8881 section 18.38.3). */
export async function sendBack(offer: Omit<Offer, 'write'>, { riding, to }: Way = {}): Promise<void> {
  const {
    handle,
    identity,
    grant: { stateid, incarnation },
  } = offer;
  const lease = to ?? offer.lease;
  const exists = (): boolean => to !== undefined || lease.isCurrent(incarnation);
  const build = (): v4.nfs_argop4[] =>
    exists() ? [putfh(handle), { op: v4.OP_DELEGRETURN, args: { deleg_stateid: stateid } }] : [];
  const alone = async (): Promise<void> => {
    if (!exists()) return;
    const caller = { identity };
    const { status } = await lease.send({ label: 'DELEGRETURN', caller, once: v4.OP_DELEGRETURN, build });
    const revoked = status === v4.NFS4ERR_DELEG_REVOKED || status === v4.NFS4ERR_STALE || STATE_FAULTS.has(status);
    if (!revoked || lease.version === '4.0') return;
    const free: v4.nfs_argop4 = { op: v4.OP_FREE_STATEID, args: { fsa_stateid: stateid } };
    await lease.send({ label: 'FREE_STATEID', caller, build: () => (exists() ? [free] : []) });
  };
  await (riding ? lease.riders.send(identity, build, alone) : alone());
}

/**
 * Nothing exists under it alone. Locks go to the server, and a file that is closed is parked, still open there, for the
 * next who would open it in the same way. So a recall, a revocation or a crash can cost only calls.
 */
export class Delegation {
  /** Missing after a change of our own, until the server has been asked again. */
  attributes: Attributes | undefined;
  readonly allowed = new Map<Identity, number>();
  readonly parked: Open[] = [];
  usedAt = 0;
  fileId: bigint | undefined;
  view: OwnView | undefined;
  private modified = false;

  constructor(
    readonly offer: Offer,
    readonly journal: Journal,
  ) {
    const { handle, identity, grant } = offer;
    journal.shelf<SavedDelegation>('delegation').set(this.key, { handle, identity, grant: savedGrant(grant) });
  }

  get key(): string {
    return this.offer.grant.stateid.other.toString('hex');
  }

  learn(attributes: Attributes, identity: Identity, allowed: number | undefined): void {
    this.attributes = attributes;
    this.fileId = attributes.fileId;
    this.view = { size: attributes.size, change: this.view?.change ?? attributes.change };
    if (allowed === undefined) return;
    if (this.allowed.size >= MAX_IDENTITIES) this.allowed.clear();
    this.allowed.set(identity, allowed);
  }

  /** The server needs to see only that the change attribute differs from the one at the grant (RFC 8881 section 10.4.3). */
  modify(resize: (size: number) => number): void {
    const { view } = this;
    if (!view) return;
    this.view = { size: resize(view.size), change: BigInt.asUintN(64, view.change + (this.modified ? 0n : 1n)) };
    this.modified = true;
  }

  park(open: Open): boolean {
    if (this.parked.length >= MAX_PARKED || !open.stateid || (open.mode !== 'read' && !this.offer.write)) return false;
    // The next process closes what it finds in a journal with no descriptor on it.
    if (!open.journal) open.keepIn(this.journal);
    this.parked.push(open);
    return true;
  }

  /** The server checked this very identity when it opened the file, and the mode and owner are as they were then. */
  unpark(identity: Identity, mode: OpenMode): Open | undefined {
    const index = this.parked.findIndex((open) => open.identity === identity && open.mode === mode && open.stateid);
    return index < 0 ? undefined : this.parked.splice(index, 1)[0];
  }

  /** Never fails. If the server did not hear us, it will recall the delegation. */
  async end(way: Way): Promise<void> {
    await Promise.allSettled([
      sendBack(this.offer, way),
      ...this.parked.splice(0).map((open) => open.close(way.riding)),
    ]);
    this.journal.shelf('delegation').delete(this.key);
  }
}
