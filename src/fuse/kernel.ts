import { tolerate } from '../base/error.js';
import type { FileSystem } from '../fs/file-system.js';
import type { Inode } from '../fs/inode.js';
import type { OpenFile } from '../fs/state.js';
import type { Caller } from '../nfs/client.js';
import type { Device } from './device.js';
import { NOTIFY_INVAL_INODE, NOTIFY_STORE } from './protocol.js';
import { entryOut, invalidateOut, storeOut } from './replies.js';
import type { Request } from './request.js';

/** What the handlers must know of the kernel's side, and may tell it. */
export class Kernel {
  /** The change attribute at which each file's attributes were last invalidated. */
  private readonly invalidatedAt = new WeakMap<Inode, bigint>();

  constructor(
    private readonly fs: FileSystem,
    private readonly device: Device,
  ) {}

  /** Each entry that the kernel is given is a reference, until it sends FORGET. */
  entry(request: Request, inode: Inode): Buffer {
    const { state, attributes } = this.fs;
    state.handOut(inode);
    request.undo = (): void => {
      state.forget(inode.id, 1);
    };
    return entryOut(inode.id, attributes.stat(inode));
  }

  /** An open's reply has no room for attributes. */
  async opened(caller: Caller, file: OpenFile, readable: boolean): Promise<void> {
    const { inode } = file;
    if (readable && inode.size > inode.leastSize) await this.dropAll(caller, file);
    // Only once for each change, since this also voids the replies that other processes are waiting for.
    if (this.invalidatedAt.get(inode) === inode.change && this.fs.attributes.isFresh(inode)) return;
    this.invalidatedAt.set(inode, inode.change);
    this.device.send(0n, NOTIFY_INVAL_INODE, [invalidateOut(inode.id, 'attributes')]);
  }

  async locked(caller: Caller, file: OpenFile): Promise<void> {
    await this.fs.attributes.refresh(caller, file.inode);
    await this.dropAll(caller, file);
  }

  /**
   * Ends with nothing old in the kernel. A reply with new attributes would not do: the kernel ignores it if another
   * process's request overlaps, and reads on from its old pages and within its old size.
   */
  private async dropAll(caller: Caller, file: OpenFile): Promise<void> {
    const { inode } = file;
    const drop = (): Promise<void> => this.device.notify(NOTIFY_INVAL_INODE, [invalidateOut(inode.id, 'pages too')]);
    // First, so that what was written through a mapping is in the byte that we read.
    await drop();
    const { size } = inode;
    if (size <= inode.leastSize) return;
    // Storing the last byte is the one way to make the size grow. A short read makes it shrink.
    const last = await tolerate(this.fs.data.read(caller, file, size - 1, 1), 'EACCES');
    if (!last?.some(({ length }) => length > 0) || inode.size < size || size <= inode.leastSize) return;
    await this.device.notify(NOTIFY_STORE, [storeOut(inode.id, size - 1, 1), ...last]);
    await drop();
    this.fs.state.setLeastSize(inode, Math.min(Math.max(inode.leastSize, size), inode.size));
  }
}
