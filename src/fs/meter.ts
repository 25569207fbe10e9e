/**
 * How much a mount has added to its volume, and the limit that it is held to. Bytes are those allocated, as `du` counts
 * them. They are estimated at each change, so a scan must correct them now and then.
 */
import { MooringError } from '../base/error.js';
import type { Journal, Shelf } from '../journal/journal.js';
import type { Usage } from '../nfs/client.js';
import type { Inode } from './inode.js';

const BLOCK_BYTES = 4096;

export interface Amount {
  readonly bytes: number;
  readonly inodes: number;
}

export interface Quota {
  /** What the volume uses, less this mount's own changes. */
  readonly base: Amount;
  /** Missing if it is not enforced. */
  readonly limitBytes?: number;
}

const wholeBlocks = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;

export class Meter {
  /** The net change through this mount since it was made. Either may be negative. */
  own: Amount;
  quota: Quota | undefined;
  /** What files with unsent writes have been charged in all. */
  private readonly charged = new WeakMap<Inode, number>();
  private readonly amounts: Shelf<Amount>;
  private readonly quotas: Shelf<Quota>;

  constructor(journal: Journal) {
    this.amounts = journal.shelf('meter');
    this.quotas = journal.shelf('quota');
    this.own = this.amounts.get('') ?? { bytes: 0, inodes: 0 };
    this.quota = this.quotas.get('');
  }

  setQuota(quota: Quota): void {
    this.quotas.set('', (this.quota = quota));
  }

  /** Throws unless this much more fits. */
  admit(bytes: number): void {
    if (bytes > 0 && bytes > this.roomBytes) throw new MooringError('ENOSPC', 'the volume is full');
  }

  /** What writing a range would add at most: in a sparse file, it may be filling a hole. */
  growth(inode: Inode, offset: number, length: number): number {
    const before = this.bytesOf(inode);
    const blocks = wholeBlocks(offset + length) - offset + (offset % BLOCK_BYTES);
    return Math.max(Math.min(blocks, wholeBlocks(Math.max(inode.size, offset + length)) - before), 0);
  }

  written(inode: Inode, growth: number): void {
    this.charged.set(inode, this.bytesOf(inode) + growth);
    this.add(growth, 0);
  }

  /** The file's writes are stored. If the server has said what they take, too high an estimate is taken back. */
  settled(inode: Inode, usedBytes: number | undefined): void {
    const charged = this.bytesOf(inode);
    this.charged.delete(inode);
    if (usedBytes === undefined) inode.attributes = { ...inode.attributes, usedBytes: charged };
    else this.add(Math.min(usedBytes - charged, 0), 0);
  }

  bytesOf(inode: Inode): number {
    return this.charged.get(inode) ?? inode.attributes.usedBytes;
  }

  add(bytes: number, inodes: number): void {
    if (bytes === 0 && inodes === 0) return;
    this.amounts.set('', (this.own = { bytes: this.own.bytes + bytes, inodes: this.own.inodes + inodes }));
  }

  /** What `df` shows of a volume with a limit. The server's own room may be less. */
  shown({ bytes, files }: Usage): Usage {
    const { quota, own } = this;
    if (quota?.limitBytes === undefined) return { bytes, files };
    const free = BigInt(Math.min(Math.max(this.roomBytes, 0), quota.limitBytes));
    const inodes = BigInt(Math.max(quota.base.inodes + own.inodes, 0));
    return {
      bytes: { total: BigInt(quota.limitBytes), free, available: free < bytes.available ? free : bytes.available },
      files: { total: files.available + inodes, free: files.available, available: files.available },
    };
  }

  private get roomBytes(): number {
    return (this.quota?.limitBytes ?? Infinity) - (this.quota?.base.bytes ?? 0) - this.own.bytes;
  }
}
