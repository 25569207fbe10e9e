import type { FileSystem } from '../fs/file-system.js';
import type { Inode } from '../fs/inode.js';
import type { Device } from './device.js';
import { NOTIFY_INVAL_INODE } from './protocol.js';
import { entryOut, invalidateAttributesOut } from './replies.js';
import type { Request } from './request.js';

/** What the handlers must know of the kernel's side, and may tell it. */
export class Kernel {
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
