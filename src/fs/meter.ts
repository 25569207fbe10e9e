/**
 * What each change adds to the volume, for its account. Bytes are those allocated, as `du` counts them. They are
 * estimates, which a scan corrects. A mount without an account is not metered.
 */
import type { Waiter } from '../base/wait.js';
import type { Usage } from '../nfs/client.js';
import type { Account } from '../usage/account.js';
import type { Inode } from './inode.js';

const BLOCK_BYTES = 4096;

const blockStart = (offset: number): number => offset - (offset % BLOCK_BYTES);
const wholeBlocks = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;

/** What a file that we have written stands at in the account. ZFS, for one, reports that only seconds later. */
interface Charge {
  readonly bytes: number;
  /** The part that is certain, since it lay past the end of the file. */
  readonly leastBytes: number;
  /** If the file has another size, someone else has changed it. */
  readonly size: number;
}

export class Meter {
  private readonly charges = new WeakMap<Inode, Charge>();

  constructor(readonly account: Account | undefined) {}

  /** If not, `ask` first. */
  admits(bytes: number): boolean {
    return this.account?.admits(bytes) ?? true;
  }

  /** Throws ENOSPC unless this much more fits. */
  async ask(waiter: Waiter, bytes: number): Promise<void> {
    await this.account?.ask(waiter, bytes);
  }

  /** Holds room while the server allocates. The caller accounts for what was really taken. */
  async reserving<T>(waiter: Waiter, bytes: number, work: () => Promise<T>): Promise<T> {
    if (!this.account) return work();
    if (this.account.limitBytes !== undefined && bytes > this.account.stepBytes) await this.ask(waiter, bytes);
    while (!this.admits(bytes)) await this.ask(waiter, bytes);
    this.add(bytes, 0);
    return work().finally(() => {
      this.add(-bytes, 0);
    });
  }

  /** What writing a range would add at most: in a sparse file, it may be filling a hole. */
  growth(inode: Inode, offset: number, length: number): number {
    if (!this.account) return 0;
    const unallocated = wholeBlocks(Math.max(inode.size, offset + length)) - this.bytesOf(inode);
    return Math.max(Math.min(wholeBlocks(offset + length) - blockStart(offset), unallocated), 0);
  }

  /** Before the file's size shows the write. */
  written(inode: Inode, offset: number, length: number): void {
    if (!this.account) return;
    const [before, growth] = [this.bytesOf(inode), this.growth(inode, offset, length)];
    const pastEnd = wholeBlocks(offset + length) - Math.max(wholeBlocks(inode.size), blockStart(offset));
    this.charges.set(inode, {
      bytes: before + growth,
      leastBytes: (this.chargeOf(inode)?.leastBytes ?? before) + Math.min(Math.max(pastEnd, 0), growth),
      size: Math.max(inode.size, offset + length),
    });
    this.add(growth, 0);
  }

  /** The file's writes are stored. If the server has said what they take, too high an estimate is taken back. */
  settled(inode: Inode, usedBytes: number | undefined): void {
    const charge = this.charges.get(inode);
    if (!charge) return;
    const bytes = Math.min(Math.max(usedBytes ?? Infinity, charge.leastBytes), charge.bytes);
    this.charges.set(inode, { ...charge, bytes, leastBytes: bytes });
    this.add(bytes - charge.bytes, 0);
  }

  /** The server has truncated, allocated or copied. `before` is what `bytesOf` gave until then. */
  resized(inode: Inode, before: number, usedBytes: number): void {
    this.charges.delete(inode);
    this.add(usedBytes - before, 0);
  }

  bytesOf(inode: Inode): number {
    return this.chargeOf(inode)?.bytes ?? inode.attributes.usedBytes;
  }

  add(bytes: number, inodes: number): void {
    if (bytes !== 0 || inodes !== 0) this.account?.add(bytes, inodes);
  }

  /** The volume's own usage, out of its limit or else out of its file system. The server's room may be less. */
  own(usage: Usage): Usage {
    const { used, limitBytes } = this.account ?? {};
    if (!used) return usage;
    const { bytes, files } = usage;
    const total = limitBytes === undefined ? bytes.total : BigInt(limitBytes);
    const [free, inodes] = [total - BigInt(used.bytes), BigInt(used.inodes)];
    const room = limitBytes === undefined || free > bytes.available ? bytes.available : free;
    const inodeTotal = limitBytes === undefined ? files.total : files.available + inodes;
    return {
      bytes: { total, free, available: room < 0n ? 0n : room },
      files: { total: inodeTotal, free: inodeTotal - inodes, available: files.available },
    };
  }

  /** What `df` shows. */
  shown(usage: Usage): Usage {
    if (this.account?.limitBytes === undefined) return usage;
    const { bytes, files } = this.own(usage);
    return { bytes: { ...bytes, free: bytes.free < 0n ? 0n : bytes.free }, files };
  }

  private chargeOf(inode: Inode): Charge | undefined {
    const charge = this.charges.get(inode);
    return inode.log || charge?.size === inode.size ? charge : undefined;
  }
}
