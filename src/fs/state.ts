import { BoundedMap } from '../base/bounded-map.js';
import { MooringError } from '../base/error.js';
import type { Found, Handle, Outline, RemoteFile } from '../nfs/client.js';
import { Inode, type WriteFailure } from './inode.js';
import type { Listing } from './listing.js';

export const ROOT_ID = 1;
/** Inodes that nothing refers to are kept for their attributes, as after a listing. */
const MAX_IDLE_INODES = 32_768;
const MAX_NEW_INODES = 50_000;
/** Odd, so that multiplying by it spreads file system ids over 64 bits without merging any. */
const SPREAD = 0x9e3779b97f4a7c15n;

export interface OpenFile {
  readonly inode: Inode;
  readonly remote: RemoteFile;
  readonly writable: boolean;
  /** A lock has been taken through it, which its close may be the end of. */
  locked: boolean;
  /** The last failure that `write`, and that `fsync`, has no need to report through this file. */
  readonly told: { write: WriteFailure | undefined; sync: WriteFailure | undefined };
}

/** Things that the kernel refers to by a number of our choosing. */
export class Table<T> {
  private readonly items = new Map<number, T>();
  private lastId = 0;

  get size(): number {
    return this.items.size;
  }

  add(item: T): number {
    this.items.set(++this.lastId, item);
    return this.lastId;
  }

  has(id: number): boolean {
    return this.items.has(id);
  }

  get(id: number): T {
    const item = this.items.get(id);
    if (item === undefined) throw new MooringError('EBADF', `nothing is open as number ${id}`);
    return item;
  }

  take(id: number): T {
    const item = this.get(id);
    this.items.delete(id);
    return item;
  }

  ids(): number[] {
    return [...this.items.keys()];
  }
}

/** The one owner of what a mount cannot ask the server for again: node ids, open files and unsent writes. */
export class MountState {
  readonly root: Inode;
  readonly files = new Table<OpenFile>();
  readonly listings = new Table<Listing>();
  /** The inodes that have a write log. */
  readonly dirty = new Set<Inode>();
  /** Should make the kernel forget the inodes that it does not need, which it otherwise does only when short of memory. */
  onCrowded: (() => void) | undefined;
  /** The fewest inodes in use since that was last asked for. */
  private fewest = 0;
  private readonly byId = new Map<number, Inode>();
  private readonly byHandle = new Map<Handle, Inode>();
  private readonly idle = new BoundedMap<Handle, Inode>(MAX_IDLE_INODES);
  private lastId = ROOT_ID;

  constructor({ handle, attributes }: Found) {
    this.root = new Inode(ROOT_ID, handle, attributes.fileId, attributes);
    this.retain(this.root);
  }

  get inodeCount(): number {
    return this.byId.size;
  }

  inode(id: number): Inode {
    const inode = this.byId.get(id);
    if (!inode) throw new MooringError('ESTALE', `node ${id} is not known`);
    return inode;
  }

  known(handle: Handle): Inode | undefined {
    return this.byHandle.get(handle) ?? this.idle.get(handle);
  }

  /** One handle is one inode, unless the server has given the handle to another file. */
  inodeFor({ handle, attributes }: Found): Inode {
    const known = this.known(handle);
    const same = known?.attributes.type === attributes.type && known.attributes.fileId === attributes.fileId;
    const inode = same ? known : new Inode(++this.lastId, handle, this.numberOf(attributes), attributes);
    if (inode.references > 0) return inode;
    this.byHandle.delete(handle);
    this.idle.set(handle, inode);
    return inode;
  }

  retain(inode: Inode): void {
    if (inode.references++ > 0) return;
    this.byId.set(inode.id, inode);
    if (this.byId.size > this.fewest + MAX_NEW_INODES) {
      this.fewest = this.byId.size;
      this.onCrowded?.();
    }
    this.byHandle.set(inode.handle, inode);
    this.idle.delete(inode.handle);
  }

  release(inode: Inode, count = 1): void {
    inode.references -= count;
    if (inode.references > 0 || inode === this.root) return;
    this.byId.delete(inode.id);
    this.fewest = Math.min(this.fewest, this.byId.size);
    if (this.byHandle.get(inode.handle) !== inode) return;
    this.byHandle.delete(inode.handle);
    this.idle.set(inode.handle, inode);
  }

  /** The mounted path leads to another handle now. */
  replaceRoot(handle: Handle): void {
    this.byHandle.delete(this.root.handle);
    this.root.handle = handle;
    this.byHandle.set(handle, this.root);
  }

  sweep(): void {
    this.idle.age();
  }

  /** A mount is one device, so file ids from the server's other file systems must not pass for the root's. */
  numberOf({ fileSystem, fileId }: Outline): bigint {
    const apart = fileSystem ^ this.root.attributes.fileSystem;
    return BigInt.asUintN(64, fileId ^ (((apart >> 64n) * SPREAD + apart) * SPREAD));
  }
}
