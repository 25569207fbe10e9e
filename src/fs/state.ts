import { BoundedMap } from '../base/bounded-map.js';
import { MooringError } from '../base/error.js';
import type { Journal } from '../journal/journal.js';
import type { Handle, Found, Link, Outline, RemoteFile, Share } from '../nfs/client.js';
import { Inode, type WriteFailure } from './inode.js';
import type { Listing } from './listing.js';
import { type SavedListing, savedNode, type Shelves, shelvesIn } from './saved.js';

export const ROOT_ID = 1;
/** Inodes that nothing refers to are kept for their attributes, as after a listing. */
const MAX_IDLE_INODES = 32_768;
const MAX_NEW_INODES = 50_000;
/** Odd, so that multiplying by it spreads file system ids over 64 bits without merging any. */
const SPREAD = 0x9e3779b97f4a7c15n;

export interface OpenFile {
  readonly id: number;
  /** The process that opened it, or 0. */
  readonly process: number;
  readonly inode: Inode;
  readonly remote: RemoteFile;
  readonly writable: boolean;
  /** A lock has been taken through it, which its close may be the end of. */
  locked: boolean;
  /** The last failure that `write`, and that `fsync`, has no need to report through this file. */
  readonly told: { write: WriteFailure | undefined; sync: WriteFailure | undefined };
}

/** Things that the kernel refers to by the number of the request that opened them, so that a repeat finds them. */
export class Table<T> {
  private readonly items = new Map<number, T>();

  constructor(private readonly shelf: { delete(key: string): void }) {}

  get size(): number {
    return this.items.size;
  }

  set(id: number, item: T): void {
    this.items.set(id, item);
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
    this.shelf.delete(String(id));
    return item;
  }

  ids(): number[] {
    return [...this.items.keys()];
  }
}

/**
 * The one owner of what a mount cannot ask the server for again: node ids, open files and unsent writes. Each change
 * is in the journal before the kernel or the server hears of it, so a crash leaves too much there and never too little.
 */
export class MountState {
  readonly root: Inode;
  readonly files: Table<OpenFile>;
  readonly listings: Table<Listing>;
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
  private readonly shelves: Shelves;

  constructor(
    { handle, attributes, ...limits }: Share,
    readonly journal: Journal,
  ) {
    this.shelves = shelvesIn(journal);
    this.files = new Table(this.shelves.files);
    this.listings = new Table(this.shelves.listings);
    this.root = new Inode(ROOT_ID, handle, attributes.fileId, attributes);
    this.retain(this.root);
    this.shelves.share.set('', limits);
  }

  get inodeCount(): number {
    return this.byId.size;
  }

  /** Those that may be had back by `shed` and `sweep`. */
  get spareInodes(): number {
    return this.byId.size - this.fewest + this.idle.weight;
  }

  shed(): void {
    this.fewest = this.byId.size;
    this.onCrowded?.();
  }

  inode(id: number): Inode {
    const inode = this.byId.get(id);
    if (!inode) throw new MooringError('ESTALE', `node ${id} is not known`);
    return inode;
  }

  /** Where the file was last found, if the kernel still knows that directory. */
  linkOf({ parentId, name }: Inode): Link | undefined {
    const parent = parentId === undefined ? undefined : this.byId.get(parentId);
    return parent && { directory: parent.handle, name };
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

  /** Takes up a saved inode. The caller is left with one reference. */
  adopt(inode: Inode): Inode {
    if (inode.id === ROOT_ID) return Object.assign(this.root, { references: 2 });
    this.lastId = Math.max(this.lastId, inode.id);
    inode.references = inode.handedOut + 1;
    this.byId.set(inode.id, inode);
    // Of two with one handle, the later is the file that has it now.
    if (inode.id > (this.byHandle.get(inode.handle)?.id ?? 0)) this.byHandle.set(inode.handle, inode);
    return inode;
  }

  retain(inode: Inode): void {
    if (inode.references++ > 0) return;
    this.byId.set(inode.id, inode);
    if (this.byId.size > this.fewest + MAX_NEW_INODES) this.shed();
    this.byHandle.set(inode.handle, inode);
    this.idle.delete(inode.handle);
    this.save(inode);
  }

  release(inode: Inode, count = 1): void {
    inode.references -= count;
    if (inode.references > 0 || inode === this.root) return;
    this.byId.delete(inode.id);
    this.shelves.nodes.delete(String(inode.id));
    this.fewest = Math.min(this.fewest, this.byId.size);
    if (this.byHandle.get(inode.handle) !== inode) return;
    this.byHandle.delete(inode.handle);
    this.idle.set(inode.handle, inode);
  }

  /** The kernel is about to be given the inode's id. */
  handOut(inode: Inode): void {
    inode.handedOut++;
    this.save(inode);
    this.retain(inode);
  }

  forget(id: number, count: number): void {
    const inode = this.byId.get(id);
    if (!inode) return;
    const forgotten = Math.min(count, inode.handedOut);
    inode.handedOut -= forgotten;
    this.release(inode, forgotten);
    this.save(inode);
  }

  /** Call it after changing anything that `savedNode` holds. */
  save(inode: Inode): void {
    if (inode.references > 0) this.shelves.nodes.set(String(inode.id), savedNode(inode));
  }

  setLeastSize(inode: Inode, size: number): void {
    if (size === inode.leastSize) return;
    inode.leastSize = size;
    this.save(inode);
  }

  addFile(file: OpenFile): void {
    const { id, inode, remote, writable, locked, process, told } = file;
    this.files.set(id, file);
    const saved = { node: inode.id, remote: remote.key, writable, locked, process, told: told.sync?.id };
    this.shelves.files.set(String(id), saved);
    remote.keepIn(this.journal);
  }

  markLocked(file: OpenFile): void {
    const saved = file.locked ? undefined : this.shelves.files.get(String(file.id));
    file.locked = true;
    if (saved) this.shelves.files.set(String(file.id), { ...saved, locked: true });
  }

  saveListing(id: number, listing: SavedListing): void {
    if (this.listings.has(id)) this.shelves.listings.set(String(id), listing);
  }

  /** The mounted path leads to another handle now. */
  replaceRoot(handle: Handle): void {
    this.byHandle.delete(this.root.handle);
    this.root.handle = handle;
    this.byHandle.set(handle, this.root);
    this.save(this.root);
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
