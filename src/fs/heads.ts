/** The contents of small files, which came with their opens and wait for the first read. */
import type { Inode } from './inode.js';

const LARGEST_FILE_BYTES = 64 * 1024;
const MOST_KEPT = 16;

export class Heads {
  private readonly kept = new Map<number, { data: Buffer; tick: number }>();

  /** How much to read along with an open, if the kernel is likely to ask for all of the file. */
  static wanted(inode: Inode): number | undefined {
    const useful = inode.size > 0 && inode.size < LARGEST_FILE_BYTES && !inode.log;
    return useful && inode.pagesChange !== inode.change ? LARGEST_FILE_BYTES : undefined;
  }

  /** `data` must be the whole file, and no older than the inode's attributes. */
  put(file: number, inode: Inode, data: Buffer): void {
    this.kept.set(file, { data, tick: inode.tick });
    if (this.kept.size > MOST_KEPT) this.drop(this.kept.keys().next().value ?? file);
  }

  /** Anything that has been done to the file or learnt of it since makes them useless. */
  read(file: number, inode: Inode, offset: number, length: number): Buffer | undefined {
    const head = this.kept.get(file);
    const good = head?.tick === inode.tick && !inode.log ? head.data : undefined;
    if (head && offset + length >= (good?.length ?? 0)) this.drop(file);
    return good?.subarray(offset, offset + length);
  }

  drop(file: number): void {
    this.kept.delete(file);
  }
}
