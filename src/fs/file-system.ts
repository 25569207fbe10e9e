import type { Timer } from '../base/clock.js';
import { MooringError } from '../base/error.js';
import { abortable, settlesWithin } from '../base/wait.js';
import type { Journal } from '../journal/journal.js';
import {
  type Bytes,
  type Caller,
  MAY_READ,
  type NfsClient,
  type RemoteFile,
  type Share,
  type Usage,
} from '../nfs/client.js';
import type { Environment } from '../rpc/environment.js';
import type { Account } from '../usage/account.js';
import type { Amount } from '../usage/scan.js';
import { AccessCache } from './access.js';
import { AttributeCache, type Stat } from './attributes.js';
import { Allowance, type WriteBudget } from './budget.js';
import { Changes } from './changes.js';
import type { Context, Traffic } from './context.js';
import { FileData } from './data.js';
import { Entries } from './entries.js';
import { Groups } from './groups.js';
import { Heads } from './heads.js';
import type { Inode } from './inode.js';
import { Listing } from './listing.js';
import { Locks } from './locks.js';
import { Meter } from './meter.js';
import { NameCache } from './names.js';
import { type Opener, Opens } from './opens.js';
import { PageCache } from './pages.js';
import { restore } from './restore.js';
import { Root } from './root.js';
import type { FileSystemSettings } from './settings.js';
import { MountState } from './state.js';
import { ExtendedAttributes } from './xattrs.js';

/** What is cached and not renewed goes after two of these. */
const SWEEP_EVERY_MS = 60_000;
/** They take as much memory. */
const LISTED_ENTRIES_PER_FILE = 4;

export interface FileSystemStatus extends Omit<Traffic, 'progress'> {
  /** The part of the write budget in use. */
  readonly bytesBuffered: number;
  readonly openFiles: number;
  readonly inodes: number;
  /** The size of what `shed` would give up, in files. */
  readonly cachedFiles: number;
  /** What the volume itself holds, once that is known, and the limit that it is held to. */
  readonly used: Amount | undefined;
  readonly limitBytes: number | undefined;
  /** The mounted directory is gone from the server. */
  readonly stale: boolean;
  /** Of the file system that it is on, when last asked. */
  readonly space: { readonly totalBytes: number; readonly usedBytes: number; readonly usedPercent: number } | undefined;
}

/** One mounted share: its parts, wired together. */
export class FileSystem {
  readonly share: Share;
  readonly root: Root;
  readonly state: MountState;
  readonly attributes: AttributeCache;
  readonly access: AccessCache;
  readonly names: NameCache;
  readonly entries: Entries;
  readonly data: FileData;
  readonly changes: Changes;
  readonly xattrs: ExtendedAttributes;
  readonly opens: Opens;
  readonly locks: Locks;
  readonly meter: Meter;
  readonly groups: Groups;
  private readonly pages: PageCache;
  private readonly context: Context;
  private sweeper: Timer;

  constructor(
    { clock, random, log }: Pick<Environment, 'clock' | 'random' | 'log'>,
    budget: WriteBudget,
    { client, share, path, journal }: { client: NfsClient; share: Share; path: readonly Bytes[]; journal: Journal },
    wanted: FileSystemSettings,
    account?: Account,
  ) {
    const readBytes = Math.min(wanted.readBytes, share.maxReadBytes);
    const writeBytes = Math.min(wanted.writeBytes, share.maxWriteBytes);
    const settings = { ...wanted, readBytes, writeBytes };
    const state = (this.state = new MountState(share, journal));
    const allowance = new Allowance(budget, () => {
      for (const inode of state.dirty) void inode.log?.flush();
    });
    const traffic = { bytesRead: 0, bytesWritten: 0, bytesLost: 0, progress: 0 };
    const meter = (this.meter = new Meter(account));
    const groups = (this.groups = new Groups(journal));
    const context = (this.context = {
      client,
      share,
      settings,
      state,
      allowance,
      meter,
      groups,
      traffic,
      clock,
      random,
      log,
    });
    this.share = share;
    this.attributes = new AttributeCache(context);
    if (!state.root.unknown) this.attributes.observe(state.root, share.attributes, this.attributes.stamp());
    this.root = new Root(context, this.attributes, path);
    this.access = new AccessCache(context, this.attributes);
    this.names = new NameCache(context, this.attributes, this.access);
    this.entries = new Entries(context, this.attributes, this.access, this.names);
    const heads = new Heads();
    this.data = new FileData(context, this.attributes, heads);
    this.changes = new Changes(context, this.attributes, this.access);
    this.xattrs = new ExtendedAttributes(context, this.attributes);
    this.pages = new PageCache(context, this.attributes, this.access, this.names);
    this.opens = new Opens(context, this.attributes, this.names, this.entries, this.changes, heads);
    this.locks = new Locks(context, this.attributes);
    this.sweeper = this.sweepLater();
  }

  /** Takes up what an earlier process left in the journal, with the files that it had open on the server. */
  restore(remotes: readonly RemoteFile[]): void {
    restore(this.context, { attributes: this.attributes, opens: this.opens, pages: this.pages }, remotes);
  }

  /** Only the server can say what time a write has, so with `exactTimes` unsent writes go first. */
  async getattr(caller: Caller, inode: Inode, exactTimes: boolean): Promise<Stat> {
    if (exactTimes) await inode.writeBack(caller);
    await this.attributes.revalidate(caller, inode);
    return this.attributes.stat(inode);
  }

  readlink(caller: Caller, inode: Inode): Promise<Bytes> {
    return this.attributes.guard(inode, this.context.client.readlink(caller, inode.handle));
  }

  async usage(caller: Caller, inode: Inode): Promise<Usage> {
    const { client, state } = this.context;
    const measuring = inode === state.root ? this.root.measure(caller) : client.usage(caller, inode.handle);
    const { account } = this.meter;
    const [usage] = await Promise.all([measuring, account?.shared && abortable(account.settle(), caller.signal)]);
    return this.meter.shown(usage);
  }

  get silentMs(): number {
    return this.context.client.silentMs;
  }

  retune({ revalidateLimitMs }: FileSystemSettings): void {
    this.context.settings = { ...this.context.settings, revalidateLimitMs };
  }

  async openDirectory(caller: Opener, directory: Inode, toList = false): Promise<void> {
    const early = toList ? await this.pages.readEarly(caller, directory) : undefined;
    await this.access.check(caller, directory, MAY_READ);
    const listing = new Listing(this.pages, this.state, caller.id, caller.identity, directory);
    this.state.listings.set(caller.id, listing);
    listing.early = early;
    listing.save();
  }

  async writeBack(): Promise<void> {
    await Promise.all([...this.state.dirty].map((inode) => inode.writeBack({})));
  }

  /** Gives up all that is only cached, and has the kernel do so. */
  shed(): void {
    this.sweep();
    this.sweep();
    this.state.shed();
  }

  status(): FileSystemStatus {
    const { bytesRead, bytesWritten, bytesLost } = this.context.traffic;
    const { files, inodeCount, spareInodes } = this.state;
    const bytesBuffered = this.context.allowance.usedBytes;
    return {
      bytesRead,
      bytesWritten,
      bytesLost,
      bytesBuffered,
      openFiles: files.size,
      inodes: inodeCount,
      cachedFiles: spareInodes + Math.ceil(this.pages.size / LISTED_ENTRIES_PER_FILE),
      used: this.meter.account?.used,
      limitBytes: this.meter.account?.limitBytes,
      stale: this.root.stale,
      space: this.root.space,
    };
  }

  /** Writes back and closes everything, for as long as the server keeps answering. Returns the bytes that were lost. */
  async shutDown(patienceMs: number): Promise<number> {
    const { clock, traffic } = this.context;
    this.sweeper.cancel();
    const lostBefore = traffic.bytesLost;
    const closing = this.opens.closeAll();
    for (let seen = -1; seen !== traffic.progress;) {
      seen = traffic.progress;
      if (await settlesWithin(clock, patienceMs, closing)) break;
    }
    const reason = new MooringError('EIO', 'the volume was unmounted while the server did not answer');
    for (const inode of this.state.dirty) inode.log?.abandon(reason);
    if (traffic.bytesLost > lostBefore) this.context.client.purge();
    return traffic.bytesLost - lostBefore;
  }

  private sweep(): void {
    for (const cache of [this.state, this.names, this.pages]) cache.sweep();
  }

  private sweepLater(): Timer {
    return this.context.clock.after(SWEEP_EVERY_MS, () => {
      this.sweep();
      this.sweeper = this.sweepLater();
    });
  }
}
