/** Extended attributes. NFS carries the `user.` namespace alone, so the others cost no call. None is cached. */
import { MooringError, tolerate } from '../base/error.js';
import type { Bytes, Caller, Xattrs } from '../nfs/client.js';
import type { AttributeCache } from './attributes.js';
import type { Context } from './context.js';
import type { Inode } from './inode.js';

const PREFIX = 'user.';
/** Made once: `ls -l` asks for labels and ACLs of every file. */
const OTHER_NAMESPACE = new MooringError('ENOTSUP', 'only user attributes are supported');

function bare(name: Bytes): Bytes {
  if (!name.startsWith(PREFIX)) throw OTHER_NAMESPACE;
  return name.slice(PREFIX.length);
}

export class ExtendedAttributes {
  /** The server's file systems that have said that they have none. */
  private readonly lacking = new Set<bigint>();
  private readonly remote: Xattrs;

  constructor(
    context: Context,
    private readonly attributes: AttributeCache,
  ) {
    this.remote = context.client.xattrs;
  }

  get(caller: Caller, inode: Inode, name: Bytes): Promise<Buffer> {
    return this.attributes.guard(inode, this.remote.get(caller, inode.handle, bare(name)));
  }

  async list(caller: Caller, inode: Inode): Promise<Bytes[]> {
    const { type, fileSystem } = inode.attributes;
    if ((type !== 'file' && type !== 'directory') || this.lacking.has(fileSystem)) return [];
    const listing = this.attributes.guard(inode, this.remote.list(caller, inode.handle));
    // Who may not read a file sees no names, as with the Linux client.
    const names = await tolerate(
      tolerate(listing, 'EACCES').then((found) => found ?? []),
      'ENOTSUP',
    );
    if (!names) this.lacking.add(fileSystem);
    return names?.map((name) => PREFIX + name) ?? [];
  }

  async set(
    caller: Caller,
    inode: Inode,
    name: Bytes,
    value: Buffer,
    how: Parameters<Xattrs['set']>[4],
  ): Promise<void> {
    await this.attributes.guard(inode, this.remote.set(caller, inode.handle, bare(name), value, how));
    this.attributes.expire(inode);
  }

  async remove(caller: Caller, inode: Inode, name: Bytes): Promise<void> {
    await this.attributes.guard(inode, this.remote.remove(caller, inode.handle, bare(name)));
    this.attributes.expire(inode);
  }
}
