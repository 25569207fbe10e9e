/** The server decides permissions. Its answers are cached for each identity, until the file changes. */
import { MooringError } from '../base/error.js';
import { type Caller, MAY_EXECUTE } from '../nfs/client.js';
import type { Identity } from '../rpc/credentials.js';
import type { AttributeCache } from './attributes.js';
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
    const cached = this.attributes.isFresh(inode) ? inode.permissions?.get(caller.identity) : undefined;
    const decides = cached && (cached.complete || (cached.allowed & wanted) === wanted);
    let allowed = decides ? cached.allowed : await this.refresh(caller, inode);
    // Servers tell root that it may execute anything.
    if (inode.attributes.type === 'file' && !(inode.attributes.mode & 0o111)) allowed &= ~MAY_EXECUTE;
    if ((allowed & wanted) !== wanted) throw denied();
  }

  /** Asks the server, and renews the attributes with the same call. */
  async refresh(caller: Caller, inode: Inode): Promise<number> {
    const began = this.attributes.stamp();
    const asking = this.context.client.access(caller, inode.handle);
    const { allowed, attributes } = await this.attributes.guard(inode, asking);
    this.attributes.observe(inode, attributes, began);
    if (inode.change === attributes.change) this.record(inode, caller.identity, { allowed, complete: true });
    return allowed;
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
