/** Changes that the server makes to a file for us. Each comes after the writes that were accepted before it. */
import { errnoOf, MooringError } from '../base/error.js';
import { abortable } from '../base/wait.js';
import type { AttributeChanges, Attributes, Caller, CopyRange, RemoteFile } from '../nfs/client.js';
import { MAY_WRITE } from '../nfs/client.js';
import type { AccessCache } from './access.js';
import type { AttributeCache } from './attributes.js';
import type { Context } from './context.js';
import type { Inode } from './inode.js';
import type { OpenFile } from './state.js';

/** The reply has 32 bits for the count. */
const MAX_COPY_BYTES = 2 ** 31;

interface Outcome {
  readonly attributes: Attributes | undefined;
  /** What the size has become, if it was changed. */
  readonly size?: number;
  readonly punched?: boolean;
}

export class Changes {
  constructor(
    private readonly context: Context,
    private readonly attributes: AttributeCache,
    private readonly access: AccessCache,
  ) {}

  /** `through` is the open file that a truncation came by, if any. */
  async setattr(caller: Caller, inode: Inode, changes: AttributeChanges, through?: RemoteFile): Promise<void> {
    const { client } = this.context;
    const { size, gid } = changes;
    if (gid !== undefined) changes = { ...changes, gid: this.context.groups.stored(gid) };
    this.checkSize(size ?? 0);
    // Programs that copy a file set its times straight after its last write.
    if (inode.log && Object.keys(changes).every((key) => key === 'atime' || key === 'mtime')) {
      const timed = await abortable(
        inode.log.flushAndSet({ identity: caller.identity, times: changes }),
        caller.signal,
      );
      inode.changedUnseen ||= timed;
      if (timed) return;
    }
    // Servers let a file's owner truncate it whatever its mode, in case it is open.
    if (size !== undefined && !through) await this.access.check(caller, inode, MAY_WRITE);
    const changing = this.change(caller, inode, async () => {
      const setting = through ? through.setattr(caller, changes) : client.setattr(caller, inode.handle, changes);
      return { attributes: await setting.finally(() => (inode.permissions = undefined)), size };
    });
    await (size === undefined ? changing : inode.track('resizing', changing));
    this.context.state.setLeastSize(inode, size ?? inode.leastSize);
  }

  async allocate(
    caller: Caller,
    { inode, remote }: OpenFile,
    offset: number,
    length: number,
    punch: boolean,
  ): Promise<void> {
    const allocating = (): Promise<void> =>
      inode.track(
        'resizing',
        this.change(caller, inode, async () => ({
          attributes: await remote.allocate(caller, offset, length, punch),
          size: punch ? undefined : Math.max(inode.size, offset + length),
          punched: punch,
        })),
      );
    await (punch ? allocating() : this.withRoom(caller, inode, offset, length, allocating));
    if (!punch) this.context.state.setLeastSize(inode, Math.max(inode.leastSize, offset + length));
  }

  /** Returns how many bytes the server copied. On ENOTSUP the kernel reads and writes instead. */
  async copy(caller: Caller, source: OpenFile, { inode, remote }: OpenFile, range: CopyRange): Promise<number> {
    await source.inode.writeBack(caller);
    await this.attributes.revalidate(caller, source.inode);
    let count = Math.min(range.count, source.inode.size - range.from, MAX_COPY_BYTES);
    if (count <= 0) return 0;
    await this.withRoom(caller, inode, range.to, count, () => {
      const changing = this.change(caller, inode, async () => {
        const copied = await remote.copyFrom(caller, source.remote, { ...range, count });
        count = copied.count;
        return { attributes: copied.attributes, size: Math.max(inode.size, range.to + count) };
      });
      return inode.track('resizing', changing);
    });
    this.context.state.setLeastSize(inode, Math.max(inode.leastSize, range.to + count));
    return count;
  }

  private withRoom(
    caller: Caller,
    inode: Inode,
    offset: number,
    length: number,
    work: () => Promise<void>,
  ): Promise<void> {
    const { meter } = this.context;
    this.checkSize(offset + length);
    return meter.reserving(caller, meter.growth(inode, offset, length), work);
  }

  private checkSize(size: number): void {
    if (size > this.context.share.maxFileBytes) throw new MooringError('EFBIG', 'the file is too large');
  }

  private async change(caller: Caller, inode: Inode, call: () => Promise<Outcome>): Promise<void> {
    // Writes that followed would undo a new size or time, or be refused under a new owner.
    await inode.writeBack(caller);
    const began = this.attributes.stamp();
    try {
      const { meter } = this.context;
      const before = meter.bytesOf(inode);
      const { attributes, size, punched } = await call();
      if (attributes && (size !== undefined || punched)) meter.resized(inode, before, attributes.usedBytes);
      this.attributes.changed(inode, attributes, began, size);
      // The kernel takes the time in such a reply without dropping its pages, though another client may have set it.
      if (inode.opens > 0) inode.changedUnseen = true;
    } catch (error) {
      // The server may have done part of it.
      if (errnoOf(error) !== 'ENOTSUP') this.attributes.expire(inode);
      throw error;
    }
  }
}
