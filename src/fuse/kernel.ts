import { BoundedMap } from '../base/bounded-map.js';
import type { FileSystem } from '../fs/file-system.js';
import type { Inode } from '../fs/inode.js';
import type { Device } from './device.js';
import { NOTIFY_INVAL_INODE } from './protocol.js';
import { entryOut, invalidateAttributesOut } from './replies.js';
import type { Request } from './request.js';

const MAX_RETRYING_THREADS = 4096;

/** What the handlers must know of the kernel's side, and may tell it. */
export class Kernel {
  /** The threads whose open we answered with ESTALE. The kernel walks the path again, but only once. */
  readonly retrying = new BoundedMap<number, true>(MAX_RETRYING_THREADS);

  constructor(
    private readonly fs: FileSystem,
    private readonly device: Device,
  ) {}

  /** Each entry that the kernel is given is a reference, until it sends FORGET. */
  entry(request: Request, inode: Inode): Buffer {
    const { state, attributes } = this.fs;
    state.retain(inode);
    request.undo = (): void => {
      state.release(inode);
    };
    return entryOut(inode.id, attributes.stat(inode));
  }

  invalidateAttributes(inode: Inode): void {
    this.device.send(0n, NOTIFY_INVAL_INODE, [invalidateAttributesOut(inode.id)]);
  }
}
