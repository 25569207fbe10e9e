/** The server decides permissions. Its answers are cached for each identity, until the file changes. */
import { MooringError } from '../base/error.js';
import { type Access, type Caller, MAY_EXECUTE } from '../nfs/client.js';
import type { Identity } from '../rpc/credentials.js';
import type { AttributeCache, Stamp } from './attributes.js';
import type { Context } from './context.js';
import type { Inode, Permissions } from './inode.js';

const MAX_IDENTITIES_PER_INODE = 16;

export function denied(): MooringError {
  return new MooringError('EACCES', 'permission denied');
}

export class AccessCache {
  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
  ) {}

  /** Throws unless the caller has all the MAY_ bits in `wanted`. */
  async check(caller: Caller, inode: Inode, wanted: number): Promise<void> {
    let allowed = this.cached(caller.identity, inode, wanted) ?? (await this.refresh(caller, inode));
    // Servers tell root that it may execute anything.
    if (inode.attributes.type === 'file' && !(inode.attributes.mode & 0o111)) allowed &= ~MAY_EXECUTE;
    if ((allowed & wanted) !== wanted) throw denied();
  }

  /** Asks the server, and renews the attributes with the same call. */
  async refresh(caller: Caller, inode: Inode): Promise<number> {
    const began = this.attributes.stamp();
    const answer = await this.attributes.guard(inode, this.context.client.access(caller, inode.handle));
    this.learn(caller.identity, inode, answer, began);
    return answer.allowed;
  }

  /** The MAY_ bits that are known, if they settle the question of those in `wanted`. */
  cached(identity: Identity, inode: Inode, wanted: number): number | undefined {
    const known = this.attributes.isFresh(inode) ? inode.permissions?.get(identity) : undefined;
    return known && (known.complete || (known.allowed & wanted) === wanted) ? known.allowed : undefined;
  }

  learn(identity: Identity, inode: Inode, { allowed, attributes }: Access, began: Stamp): void {
    this.attributes.observe(inode, attributes, began);
    if (inode.change === attributes.change) this.record(inode, identity, { allowed, complete: true });
  }

  maySearch(identity: Identity, directory: Inode): boolean {
    return ((directory.permissions?.get(identity)?.allowed ?? 0) & MAY_EXECUTE) !== 0;
  }

  /** The server has just resolved a name in the directory for this identity. */
  searched(identity: Identity, directory: Inode): void {
    if (this.maySearch(identity, directory)) return;
    this.record(directory, identity, { allowed: MAY_EXECUTE, complete: false });
  }

  private record(inode: Inode, identity: Identity, permissions: Permissions): void {
    if (!inode.permissions || inode.permissions.size >= MAX_IDENTITIES_PER_INODE) inode.permissions = new Map();
    inode.permissions.set(identity, permissions);
  }
}
